"""The verdict on a claim, and the words that show it with its role and its caveat."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

INFERRED = "_inferred"  # ends the id of a number of the second pass
ROLES = {
    "fitted": "the second pass used this number to infer a choice, so agreement is no test",
    "predicted": "the second pass changes this number, and was not fitted to it",
}
PASSES = (
    "The first pass fills what the source leaves unsaid with our own choices. The second infers "
    "those choices from a few of the source's numbers. A claim is fitted if the second pass used "
    "it to infer a choice, and predicted if the second pass changes it but was not fitted to it. "
    "Where a claim has no role, the second pass repeats the first."
)
# These follow from the jet's breakdown, which an axisymmetric flow cannot have.
_THREE_DIMENSIONAL = ("_reattachment", "_rewrite_")


def holds(test: str, published: str, tolerance: str, computed: str) -> bool:
    """Test a claim in decimal arithmetic, so that a value exactly on the tolerance is inside it."""
    excess = Decimal(computed) - Decimal(published)
    return {"near": abs(excess), "at_most": excess}[test] <= Decimal(tolerance)


def verdict(id: str, test: str, published: str, tolerance: str, computed: str, engine: str) -> str:
    """Judge one claim: `reproduced`, `differs` or `needs-3d`."""
    if engine == "axisymmetric" and any(kind in id for kind in _THREE_DIMENSIONAL):
        return "needs-3d"
    return "reproduced" if holds(test, published, tolerance, computed) else "differs"


def verdict_lines(claim: Mapping[str, str]) -> list[str]:
    """Word both verdicts for `why`. The table of an early release has no second pass."""
    lines = [
        f"Published: {claim['published']}, tolerance {claim['tolerance']}.",
        f"Verdict: {claim['verdict']}, in the first pass, with {claim['computed']}. "
        + claim["reason"],
    ]
    if role := claim.get("role"):
        lines.append(
            f"Verdict: {claim['verdict_inferred']}, in the second pass, with "
            f"{claim['computed_inferred']}. {claim['reason_inferred']}"
        )
        lines.append(f"Role: {role}; {ROLES[role]}.")
    elif "role" in claim:
        lines.append("The second pass changes nothing here.")
    if caveat := claim.get("caveat"):
        lines.append(f"Caveat: {caveat}")
    return [line.strip() for line in lines]


def notes(claim: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Give a heading and a text for each reason and caveat that must stand beside the verdicts."""
    if claim["reason"]:
        yield "First pass" if claim["role"] else "Both passes", claim["reason"]
    if claim["role"] and claim["reason_inferred"]:
        yield "Second pass", claim["reason_inferred"]
    if claim["caveat"]:
        yield "Caveat", claim["caveat"]


def quantity(claim: Mapping[str, str]) -> str:
    """Name what the claim is about, with its unit."""
    return claim["quantity"] + ("" if claim["unit"] == "1" else f" [{claim['unit']}]")


def describe_range(claim: Mapping[str, str]) -> str:
    """Write the range within which the claim is reproduced."""
    form = "{} ± {}" if claim["test"] == "near" else "≤ {} + {}"
    return form.format(claim["published"], claim["tolerance"])


def solvers(claim: Mapping[str, str]) -> str:
    """Name the solver of the first pass, and that of the second if it is another."""
    return ", then ".join(dict.fromkeys((claim["engine"], claim["engine_inferred"])))
