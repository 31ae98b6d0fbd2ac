"""The provenance of one job, as things stood when it ran."""

import hashlib
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from willisecho.pipeline.packages import imported_packages, is_in_conda_environment
from willisecho.pipeline.setting_keys import settings_used
from willisecho.project import PACKAGE, ROOT
from willisecho.settings.layers import flattened, shipped

FORMAT_VERSION = 1
RESULTS, OUTSIDE = "results/", "outside/"
MARKERS = ".snakemake/stale/"  # see audit/reruns.py
ALIASES = ".snakemake/alias-"  # see aliases.py
CONDA_RECIPE = "envs/willisecho.yaml"
_FOLDERS = re.compile(r"(?<![^\s=])~?/(?:[^/]*/)*")  # those of an absolute path


def checksum(path: Path) -> str:
    """SHA-256 of a file, or of a folder's file names and their checksums."""
    if path.is_dir():
        inside = sorted(p for p in path.rglob("*") if p.is_file() and p.name[0] != ".")
        listing = "".join(f"{checksum(p)} {p.relative_to(path).as_posix()}\n" for p in inside)
        return hashlib.sha256(listing.encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums(files: Iterable[str], outdir: Path) -> dict[str, str]:
    return {name: checksum(path) for name, path in named(files, outdir).items()}


def named(files: Iterable[str], outdir: Path) -> dict[str, Path]:
    """A job's files by their portable names, which differ even if two outside files' do not."""
    paths: dict[str, Path] = {}
    for file in dict.fromkeys(map(str, files)):
        if not file.startswith(MARKERS):
            name = portable_name(Path(file), outdir)
            while name in paths and name.startswith(OUTSIDE):
                name += "'"
            paths[name] = Path(file)
    return paths


def portable_name(path: Path, outdir: Path) -> str:
    """A name that is the same on every machine. A user's own file keeps only its last part."""
    return _portable_name(str(path), str(outdir), os.getcwd())  # noqa: PTH109


@cache
def _portable_name(path: str, outdir: str, cwd: str) -> str:
    # Links are followed last, so that a result on another disk is still a result.
    forms: list[Callable[[str], str]] = [os.path.abspath, os.path.realpath]
    for form in forms[-1:] if path.startswith(ALIASES) else forms:
        whole = form(path)
        prefixes = {
            form(outdir): RESULTS,
            form(str(PACKAGE)): "src/willisecho/",
            form(str(ROOT)): "",
        }
        for folder in sorted(prefixes, key=len, reverse=True):
            if whole.startswith(f"{folder}/"):
                return prefixes[folder] + whole.removeprefix(f"{folder}/")
    return OUTSIDE + Path(path).name


def params_checksum(params: Mapping[str, Any]) -> str:
    text = json.dumps(portable(dict(params)), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def portable(setting: Any) -> Any:
    """A setting, with each absolute path cut down to its last part."""
    if isinstance(setting, dict):
        return {key: portable(value) for key, value in setting.items()}
    if isinstance(setting, list | tuple):
        return [portable(value) for value in setting]
    if isinstance(setting, str):
        return _FOLDERS.sub(OUTSIDE, setting)
    return setting


def same_setting(written: Any, used: Any) -> bool:
    """YAML reads `1e-3` as text, which validation turns into a number."""
    if isinstance(written, list) and isinstance(used, list):
        return len(written) == len(used) and all(map(same_setting, written, used))
    with suppress(TypeError, ValueError):
        return float(written) == float(used)
    return bool(written == used)


def overrides(config: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that differ from the shipped ones, by dotted key."""
    standard = dict(flattened(portable(shipped(config["quick"]))))
    return {
        key: value
        for key, value in flattened(portable(dict(config)))
        if key != "outdir" and not same_setting(standard.get(key), value)
    }


def opened(job: Any, overridden: dict[str, Any]) -> dict[str, Any]:
    """What is known of a Snakemake job before it runs."""
    outdir, experiment = Path(job.config["outdir"]), Path(job.log.text).parent.name
    params = dict(job.params.items())
    settings = settings_used(portable(params), portable(dict(job.config)), experiment)
    inputs = named((file for file in job.input if file not in job.input.code), outdir)
    return {
        "format_version": FORMAT_VERSION,
        "rule": job.rule,
        "experiment": experiment,
        "wildcards": dict(job.wildcards.items()),
        "settings": settings,
        "params": params_checksum(params),
        "seeds": {key: value for key, value in settings.items() if key.endswith("seed")},
        "quick": job.config["quick"],
        "overrides": overridden,
        "code": checksums(job.input.code, outdir),
        "inputs": {name: checksum(path) for name, path in inputs.items()},
        "located": located(inputs, job.config),
        **git_state(outdir),
    }


def located(inputs: Mapping[str, Path], config: Mapping[str, Any]) -> dict[str, str]:
    """Return where the user's own files were: those outside the project, or named by a setting."""
    given = {Path(value) for _, value in flattened(config) if isinstance(value, str)}
    own = (name for name in inputs if name.startswith(OUTSIDE) or inputs[name] in given)
    return {name: str(inputs[name]) for name in own if not name.startswith(RESULTS)}


def environment() -> dict[str, Any]:
    """Describe the packages of a job that has run. Under Conda, their recipe stands for them."""
    recipe = {"conda": checksum(ROOT / CONDA_RECIPE)} if is_in_conda_environment() else {}
    return {"packages": imported_packages(), **recipe}


def git_state(outdir: Path) -> dict[str, Any]:
    """The commit, and whether the tree was clean. Both are null outside a git checkout."""

    def git(*arguments: str) -> str:
        environment = os.environ | {"GIT_OPTIONAL_LOCKS": "0"}
        return subprocess.run(
            ["git", *arguments], cwd=ROOT, env=environment, capture_output=True, check=True
        ).stdout.decode(errors="replace")

    # The results are no change to the project, whatever their folder is called, and even as a link.
    results = Path(os.path.relpath(outdir, ROOT.resolve()))
    apart = [f":(exclude,literal){results}"] if results.parts[:1] not in ((), ("..",)) else []
    try:
        if (ROOT / ".git").exists():
            changed = git("status", "-s", "--", ".", *apart)
            return {"commit": git("rev-parse", "HEAD").strip(), "clean": not changed}
    except (OSError, subprocess.CalledProcessError):
        pass
    return {"commit": None, "clean": None}
