"""Finds results that were edited, are missing, or no longer follow from what made them."""

from functools import cache
from pathlib import Path

from willisecho.audit.provenance import Job, Provenance
from willisecho.audit.staleness import Judge, Problem
from willisecho.pipeline.record import OUTSIDE, RESULTS, portable
from willisecho.settings.layers import flattened, shipped


def is_checkout(folder: Path) -> bool:
    return (folder / "Snakefile").is_file() and (folder / "src/willisecho").is_dir()


def problems(provenance: Provenance, checkout: Path | None) -> list[Problem]:
    """In the order of the jobs, so that a cause comes before what it spoils."""
    found: list[Problem] = []
    stale: set[str] = set()
    judge = Judge(provenance)
    standard = cache(lambda quick: dict(flattened(portable(shipped(quick, checkout or Path())))))
    for job in provenance.jobs:
        sources, settings = _own_files(job, provenance.folder), None
        if checkout:
            ours = (n for n in job["code"] | job["inputs"] if not n.startswith((RESULTS, OUTSIDE)))
            sources |= {name: checkout / name for name in ours}
            # What the run overrode from the command line cannot be changed by editing the config.
            settings = standard(job["quick"]) | job["overrides"]
        spoiled = (f"it was made from {n}, which is stale" for n in job["inputs"] if n in stale)
        cause = next(judge.changes(job, sources, settings), "") or next(spoiled, "")
        damaged = {problem.file: problem for problem in judge.damage(job)}
        for name in job["outputs"]:
            if name in damaged or cause:
                found.append(damaged.get(name, Problem("stale", name, cause)))
        if cause:
            stale.update(job["outputs"])
    return found


def unchecked(provenance: Provenance) -> list[str]:
    """The user's own input files that cannot be found from here."""
    return sorted(
        {
            job.get("located", {}).get(name, name.removeprefix(OUTSIDE))
            for job in provenance.jobs
            for name in job["inputs"]
            if name.startswith(OUTSIDE) and name not in _own_files(job, provenance.folder)
        }
    )


def _own_files(job: Job, results: Path) -> dict[str, Path]:
    """A relative path counted from where the build ran: beside the results, or else here."""
    return {
        name: folder / given
        for name, given in job.get("located", {}).items()
        for folder in (Path(), results.parent)
        if (folder / given).exists()
    }
