"""The jobs behind a result, back to the config and the source data, and how to run them again."""

import json
import shlex
from collections.abc import Iterator
from typing import Any

from willisecho.audit.provenance import Job, Provenance, state_of_git
from willisecho.pipeline.record import RESULTS


def about_job(step: int, job: Job) -> Iterator[str]:
    wildcards = "".join(f" {key}={value}" for key, value in job["wildcards"].items())
    yield f"{step}. rule {job['rule']}{wildcards} ({job['seconds']:.1f} s, {state_of_git(job)})"
    modules = [name for name in job["code"] if name.endswith(".py")]
    sources = [name for name in job["inputs"] if not name.startswith(RESULTS)]
    facts = {
        "code": [f"{modules[0]} and {len(modules) - 1} modules that it needs"] if modules else [],
        "settings": [f"{key}={json.dumps(value)}" for key, value in job["settings"].items()],
        "solvers": [f"{name} {version}" for name, version in job["solvers"].items()],
        "source data": sources + [name for name in job["code"] if name not in modules],
        "reads": [name for name in job["inputs"] if name not in sources],
    }
    for heading, items in facts.items():
        for index, item in enumerate(items):
            yield f"   {'' if index else heading:<12} {item}"


def rebuild_command(provenance: Provenance, names: list[str], launcher: str) -> str:
    job = provenance.maker[names[0]]
    words = [*(str(provenance.path(name)) for name in names), "--force"]
    if job["quick"]:
        words += ["--configfile", "config/quick.yaml"]
    changes: dict[str, Any] = {}
    # A setting is recorded without its folder, but the job that read the file knows it.
    located = {n: at for one in provenance.jobs for n, at in one.get("located", {}).items()}
    for key, value in job["overrides"].items():
        *sections, last = key.split(".")
        section = changes
        for part in sections:
            section = section.setdefault(part, {})
        section[last] = located.get(value, value) if isinstance(value, str) else value
    entries = [f"{key}={json.dumps(value)}" for key, value in changes.items()]
    if str(provenance.folder) != ("results-quick" if job["quick"] else "results"):
        entries.append(f"outdir={provenance.folder}")
    return f"{launcher} {shlex.join(words + (['--config', *entries] if entries else []))}"
