"""Writes `paper/published/`, the copy of the results that other builds are compared with."""

import json
import platform
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from willisecho.atomic import replacing
from willisecho.audit.changed_settings import STANDARD, changed_settings
from willisecho.audit.provenance import Job, Provenance, load
from willisecho.audit.verify import is_checkout, problems
from willisecho.errors import InputError
from willisecho.pipeline.latex import has_latex
from willisecho.pipeline.record import RESULTS, git_state
from willisecho.project import ROOT

PUBLISHED = ROOT / "paper/published"
LABEL_FORMAT = 1
OUTLINE_FIELDS = {"rule", "experiment", "numbers", "settings", "inputs", "outputs"}
_COPIED = ("paper.pdf", "numbers.tsv", "claims.tsv", "latex/printed.tsv")
_DESCRIBING = ("paper", "audit", "submission", "archive")  # their jobs compute no result


def find_refusal(settings: Mapping[str, Any]) -> str:
    """Say why a build under these settings may not be published, or else nothing."""
    if not (is_checkout(ROOT) and (ROOT / "docs").is_dir()):
        return "Results are published only in a checkout."
    if settings["quick"]:
        return "Results are published only from a full build, and this is a quick one."
    if changes := changed_settings(settings, [ROOT / name for name in STANDARD]):
        key, now, was = changes[0]
        return (
            f"Results are published only under the shipped settings: {key} is {now}, not {was}. "
            "To ship a new value, put it in config/config.yaml and build the target `settings`."
        )
    return "" if has_latex() else "Results are published only with the paper, which needs LaTeX."


def publish(results: Path, settings: Mapping[str, Any], published: Path = PUBLISHED) -> None:
    """Copy a full and current build's paper and tables, with all that `diff` and `why` need."""
    # A bundle from an earlier build may be out of date, but it is not published.
    kept = [job for job in load(results).jobs if job["experiment"] != "submission"]
    provenance = Provenance(results, kept)
    if unmade := [name for name in _COPIED if RESULTS + name not in provenance.maker]:
        raise InputError(f"Nothing was published: the build did not make {unmade[0]}.")
    for kind, file, cause in problems(provenance, ROOT):
        raise InputError(f"Nothing was published: {file} is {kind}{cause and ', as '}{cause}.")
    code, packages = code_and_packages(provenance.jobs)
    label = {
        "format_version": LABEL_FORMAT,
        **git_state(results),
        "platform": {
            "system": platform.system(),
            "machine": platform.machine(),
            "libc": " ".join(platform.libc_ver()).strip(),
            "processor": _name_processor(),
        },
        "packages": packages,
        "solvers": {k: v for job in provenance.jobs for k, v in job["solvers"].items()},
        "code": code,
    }
    jobs = sorted(json.dumps(_outline(job)) for job in computing_jobs(provenance.jobs))
    texts = {
        "settings.yaml": yaml.safe_dump(dict(settings), sort_keys=False, default_flow_style=None),
        "jobs.json": "[\n" + ",\n".join(jobs) + "\n]\n",
        "label.json": json.dumps(label, indent=1) + "\n",
    }
    published.mkdir(exist_ok=True)
    for name in _COPIED:
        with replacing(published / Path(name).name) as scratch:
            shutil.copyfile(results / name, scratch)
    for name, text in texts.items():
        with replacing(published / name) as scratch:
            scratch.write_text(text, "utf-8")


def computing_jobs(jobs: list[Job]) -> list[Job]:
    """Leave out the jobs that only typeset or describe the results."""
    return [job for job in jobs if job["experiment"] not in _DESCRIBING]


def code_and_packages(jobs: list[Job]) -> tuple[dict[str, str], dict[str, str]]:
    """Gather the checksums of the source files, and the versions of the packages, by name."""
    jobs = computing_jobs(jobs)
    files = {name: sum for job in jobs for name, sum in (job["code"] | job["inputs"]).items()}
    code = {name: sum for name, sum in sorted(files.items()) if not name.startswith(RESULTS)}
    return code, dict(sorted({k: v for job in jobs for k, v in job["packages"].items()}.items()))


def _outline(job: Job) -> Job:
    """Keep the job's place in the workflow, which seldom changes, and drop checksums and times."""
    return {
        **{field: job[field] for field in ("rule", "wildcards", "experiment", "numbers")},
        "settings": list(job["settings"]),
        "inputs": [name for name in job["inputs"] if name.startswith(RESULTS)],
        "outputs": list(job["outputs"]),
    }


def _name_processor() -> str:
    """Linux names the processor only in this file."""
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text("utf-8").splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, "") or platform.processor()
