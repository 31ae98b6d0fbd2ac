"""The provenance of one job, as things stood when it ran."""

import hashlib
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from willisecho.pipeline.packages import imported_packages, is_in_conda_environment
from willisecho.project import PACKAGE, ROOT
from willisecho.settings.layers import flatten, read_shipped

FORMAT_VERSION = 1
RESULTS, OUTSIDE = "results/", "outside/"
MARKERS = ".snakemake/stale/"  # see audit/reruns.py
ALIASES = ".snakemake/alias-"  # see layout.py
CONDA_RECIPE = "envs/willisecho.yaml"
_FOLDERS = re.compile(r"(?<![^\s=])~?/(?:[^/]*/)*")  # those of an absolute path


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file, or of a folder's file names and their checksums."""
    if path.is_dir():
        inside = sorted(p for p in path.rglob("*") if p.is_file() and p.name[0] != ".")
        listing = "".join(f"{checksum(p)} {p.relative_to(path).as_posix()}\n" for p in inside)
        return hashlib.sha256(listing.encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums(files: Iterable[str], outdir: Path) -> dict[str, str]:
    """Return each file's checksum under its portable name."""
    return {name: checksum(path) for name, path in name_files(files, outdir).items()}


def name_files(files: Iterable[str], outdir: Path) -> dict[str, Path]:
    """Give each of a job's files a portable name, which is unique even for the user's own."""
    paths: dict[str, Path] = {}
    for file in dict.fromkeys(map(str, files)):
        if not file.startswith(MARKERS):
            name = portable_name(Path(file), outdir)
            while name in paths and name.startswith(OUTSIDE):
                name += "'"
            paths[name] = Path(file)
    return paths


def portable_name(path: Path, outdir: Path) -> str:
    """Name a file as it is named on every machine. A user's own file loses its folder."""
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
    """Return one checksum of all the values that a rule passes to its job."""
    text = json.dumps(make_portable(dict(params)), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def make_portable(setting: Any) -> Any:
    """Cut each absolute path in a setting down to its last part."""
    if isinstance(setting, dict):
        return {key: make_portable(value) for key, value in setting.items()}
    if isinstance(setting, list | tuple):
        return [make_portable(value) for value in setting]
    if isinstance(setting, str):
        return _FOLDERS.sub(OUTSIDE, setting)
    return setting


def same_setting(written: Any, used: Any) -> bool:
    """Compare two values of a setting, given that YAML reads `1e-3` as text."""
    if isinstance(written, list) and isinstance(used, list):
        return len(written) == len(used) and all(map(same_setting, written, used))
    with suppress(TypeError, ValueError):
        return float(written) == float(used)
    return bool(written == used)


def overrides(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that differ from those in `config/`, by dotted key."""
    standard = dict(flatten(make_portable(read_shipped(config["quick"]))))
    return {
        key: value
        for key, value in flatten(make_portable(dict(config)))
        if key != "outdir" and not same_setting(standard.get(key), value)
    }


def start_record(job: Any, overridden: dict[str, Any]) -> dict[str, Any]:
    """Return the part of a job's record that is known before it runs."""
    outdir, experiment = Path(job.config["outdir"]), Path(job.log.text).parent.name
    params = dict(job.params.items())
    settings = settings_used(make_portable(params), make_portable(dict(job.config)), experiment)
    inputs = name_files((file for file in job.input if file not in job.input.code), outdir)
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
        "located": locate_own_files(inputs, job.config),
        **git_state(outdir),
    }


def locate_own_files(inputs: Mapping[str, Path], config: Mapping[str, Any]) -> dict[str, str]:
    """Return where the user's own files were: those outside the project, or named by a setting."""
    given = {Path(value) for _, value in flatten(config) if isinstance(value, str)}
    own = (name for name in inputs if name.startswith(OUTSIDE) or inputs[name] in given)
    return {name: str(inputs[name]) for name in own if not name.startswith(RESULTS)}


def describe_environment() -> dict[str, Any]:
    """Describe the packages of a job that has run. Under Conda, their recipe stands for them."""
    recipe = {"conda": checksum(ROOT / CONDA_RECIPE)} if is_in_conda_environment() else {}
    return {"packages": imported_packages(), **recipe}


def git_state(outdir: Path) -> dict[str, Any]:
    """Return the commit, and whether the tree is clean. Both are None outside git."""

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


def settings_used(
    params: Mapping[str, Any], config: Mapping[str, Any], study: str = ""
) -> dict[str, Any]:
    """Put the params under their dotted config keys. Any other goes under `params.`.

    A param is matched to a part of the config with the same value, by preference of the same name,
    and then of the job's own study.
    """
    parts = list(_parts(config))
    used: dict[str, Any] = {}
    for name, value in params.items():
        equal = [key for key, part in parts if part == value]
        named = [key for key in equal if key.rpartition(".")[2] == name]
        is_section = isinstance(value, Mapping)
        if keys := named or (equal if is_section or len(equal) == 1 else []):
            own = [key for key in keys if key.partition(".")[0] == study]
            used |= flatten(dict.fromkeys(own or keys, value))
        elif is_section:
            used |= settings_used(value, config, study)
        else:
            used[f"params.{name}"] = value
    return used


def _parts(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield every section and every value of the config, under its dotted key."""
    for key, value in config.items():
        yield f"{prefix}{key}", value
        if isinstance(value, Mapping):
            yield from _parts(value, f"{prefix}{key}.")
