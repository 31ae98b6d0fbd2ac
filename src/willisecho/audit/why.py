"""The answer to `why`: a few lines on the subject, then the chain of jobs behind it."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import fill

from willisecho.audit.chain import about_job, rebuild_command
from willisecho.audit.compare import keyed_rows
from willisecho.audit.printed import Printed, page_list, places_of
from willisecho.audit.provenance import Job, Provenance, state_of_git
from willisecho.audit.subjects import Subjects
from willisecho.audit.verdict_words import INFERRED, verdict_lines
from willisecho.audit.verify import problems
from willisecho.errors import InputError

_MOST_CANDIDATES, _MOST_FILES = 25, 6


def explanation(provenance: Provenance, subject: str, checkout: Path | None) -> str:
    known = Subjects(provenance)
    if subject in known.tables:
        lines, names = list(_about_number(known, subject)), [known.tables[subject]]
    elif name := known.output_named(subject):
        lines, names = [name, *_shown_in(known, [provenance.maker[name]])], [name]
    elif place := known.float_named(subject):
        jobs = known.jobs_of(*place.names.split())
        where = f"{_title(place)} is on page {place.page}."
        lines, names = [where, _made(known, jobs)], _each(jobs)
    elif jobs := known.jobs_of(subject):
        lines, names = [subject, _made(known, jobs), *_shown_in(known, jobs)], _each(jobs)
    else:
        return _candidates(known, subject, checkout)
    if not names:
        raise InputError(f"The rule behind {subject} is not on record. Build the paper again.")
    chain = Provenance(provenance.folder, provenance.behind(names))
    lines = [_wrapped(line) for line in (*lines, *_standing(chain, names, checkout))]
    lines += ["", "The jobs behind it, from the last to the first:"]
    for step, job in enumerate(reversed(chain.jobs), start=1):
        lines += ["", *about_job(step, job)]
    command = rebuild_command(chain, names, "./reproduce" if checkout else "willisecho reproduce")
    return "\n".join([*lines, "", "To rebuild just this:", f"  {command}"])


def _candidates(known: Subjects, value: str, checkout: Path | None) -> str:
    places: dict[str, list[Printed]] = {}
    for entry in known.printed_as(value):
        for id in entry.ids:
            places.setdefault(id, []).append(entry)
    heading = f"The paper prints {value} from {len(places)} numbers:"
    if not places:
        places = {id: [] for id in known.rounding_to(value)}
        heading = f"The paper does not list {value}, but these numbers round to it:"
    if not places:
        raise known.unknown(value)
    if len(places) == 1 and (id := min(places)) in known.tables and places[id]:
        return explanation(known.provenance, id, checkout)
    lines = [heading]
    for id in list(places)[:_MOST_CANDIDATES]:
        row = known.gathered.get(id, {})
        lines += ["", f"{id}: {'; '.join(places_of(places[id])) or row['value']}"]
        lines += [_wrapped(row["meaning"], "  ")] if row.get("meaning") else []
    if more := len(list(places)[_MOST_CANDIDATES:]):
        lines += ["", f"There are {more} more. In the PDF, each number links to its id."]
    return "\n".join([*lines, "", "To trace one of them: willisecho why ID"])


def _about_number(known: Subjects, id: str) -> Iterator[str]:
    table = known.provenance.path(known.tables[id])
    if (row := keyed_rows(table).get(id)) is None:
        raise InputError(f"{table} was edited, and no longer has {id}. Build it again.")
    unit = "" if row["unit"] in ("1", "text") else f" {row['unit']}"
    yield f"{id} = {row['value']}{unit} (engine: {row['engine']})"
    if "stored" in row["engine"]:
        yield "This number comes from a stored run, and not from a solver run in this build."
    if meaning := known.gathered.get(id, {}).get("meaning"):
        yield f"Meaning: {meaning}."
    if places := places_of(entry for entry in known.printed if id in entry.ids):
        yield f"Printed as {'; '.join(places)}."
    claims, first = known.provenance.folder / "claims.tsv", id.removesuffix(INFERRED)
    claim = keyed_rows(claims).get(first) if claims.exists() else None
    if claim and claim.get(f"computed{id.removeprefix(first)}") == row["value"]:
        yield from verdict_lines(claim)


def _standing(chain: Provenance, names: list[str], checkout: Path | None) -> Iterator[str]:
    jobs = [chain.maker[name] for name in names]
    rules, states = (dict.fromkeys(map(fact, jobs)) for fact in (lambda j: j["rule"], state_of_git))
    yield f"Made by the rule{'s' * (len(rules) > 1)} {', '.join(rules)} ({'; '.join(states)})."
    for solver, text in chain.stored_runs().items():
        yield f"A job behind it read results of {solver} that this build did not make ({text})."
    if found := problems(chain, checkout):
        kind, file, cause = found[0]
        yield f"NOT CURRENT: {chain.path(file)} is {kind}{cause and ', because '}{cause}."
    elif checkout:
        yield "It is intact, and current with the code and config here."
    else:
        yield "It is intact. There is no checkout here, so the code and config were not checked."


def _made(known: Subjects, jobs: list[Job]) -> str:
    files = [str(known.provenance.path(name)) for job in jobs for name in job["outputs"]]
    more = f" and {len(files) - _MOST_FILES} more" if len(files) > _MOST_FILES else ""
    return f"Files: {', '.join(files[:_MOST_FILES])}{more}."


def _shown_in(known: Subjects, jobs: list[Job]) -> Iterator[str]:
    rules, ids = {job["rule"] for job in jobs}, {id for job in jobs for id in job["numbers"]}
    for place in known.printed:
        if not place.ids and rules & set(place.names.split()):
            yield f"Its rule makes {_title(place)}, on page {place.page}."
    if pages := [entry.page for entry in known.printed if ids & set(entry.ids)]:
        yield f"Its rule's numbers are printed on {page_list(pages)}."


def _each(jobs: list[Job]) -> list[str]:
    """One output of each job is enough to name it."""
    return [next(iter(job["outputs"])) for job in jobs]


def _title(place: Printed) -> str:
    return f"{place.kind.title()} {place.text}"


def _wrapped(text: str, indent: str = "") -> str:
    return fill(text, 100, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False)
