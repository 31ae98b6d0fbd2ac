"""Starts Snakemake, once it has cleared up after any run that was killed."""

import signal
import subprocess
from argparse import ArgumentError, ArgumentParser
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from willisecho.atomic import PARTIAL_PREFIX
from willisecho.pipeline import latex, runs
from willisecho.project import ROOT
from willisecho.settings.layers import read_settings, read_shipped_for

_ONLY_LOOKING = ("dryrun", "dag", "rulegraph", "filegraph", "lint", "list_rules", "summary")


def launch(arguments: list[str]) -> int:
    """Run Snakemake with these arguments, and return its exit status."""
    arguments = [_shipped_if_absent(argument) for argument in arguments]
    options = _parse_options(arguments)
    directory = Path(options.directory or ".")
    # Snakemake finds its lock by a pattern, which braces in the folder's name would break.
    if unlocked := "{" in str(directory.resolve()):
        arguments = ["--nolock", *arguments]
    if any(getattr(options, flag, False) for flag in _ONLY_LOOKING):
        return _run_snakemake(arguments)
    if directory.is_dir():
        with chdir(directory):
            runs.clear_abandoned_lock()
            if unlocked:
                runs.require_no_other_run()
    outdir = directory / _find_outdir(options)
    everything = not options.targets or bool({"all", "audit"} & set(options.targets))
    if everything or {"paper", "submission", "archive"} & set(options.targets):
        latex.install_if_possible()
    for leftover in outdir.rglob(f"{PARTIAL_PREFIX}*"):
        leftover.unlink(missing_ok=True)
    return _run_snakemake(arguments)


def _parse_options(arguments: list[str]) -> Any:
    """Parse Snakemake's options. Its own parser is slow to import, so is the last resort."""
    usual = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    usual.add_argument("targets", nargs="*")
    usual.add_argument("--dry-run", dest="dryrun", action="store_true")
    usual.add_argument("--force", action="store_true")
    for flag, count in {"cores": None, "directory": None, "configfile": "+", "config": "+"}.items():
        usual.add_argument(f"--{flag}", nargs=count)
    with suppress(ArgumentError):
        options, others = usual.parse_known_args(arguments)
        if not others:
            return options
    from snakemake.cli import get_argument_parser

    return get_argument_parser().parse_args(arguments)


def _shipped_if_absent(argument: str) -> str:
    """Outside a checkout, find `config/quick.yaml` and `profiles/slurm` in the package."""
    is_ours = argument.startswith(("config/", "profiles/")) and (ROOT / argument).exists()
    return str(ROOT / argument) if is_ours and not Path(argument).exists() else argument


def _find_outdir(options: Any) -> Path:
    changes: dict[str, Any] = {}
    for file in options.configfile or ():
        changes |= read_settings(Path(file))
    for key, _, text in (entry.partition("=") for entry in options.config or ()):
        changes[key] = text.strip("'\"")
    return Path(str(changes.get("outdir") or read_shipped_for(changes)["outdir"]))


def _run_snakemake(arguments: list[str]) -> int:
    # Ctrl-C reaches Snakemake directly, and it needs time to clear up. A kill is passed on as one.
    # Setting a handler first also keeps Snakemake from inheriting a background shell's SIG_IGN.
    previous = {signal.SIGINT: signal.signal(signal.SIGINT, lambda *_: None)}
    with subprocess.Popen(runs.snakemake_command(arguments)) as run:
        previous[signal.SIGTERM] = signal.signal(
            signal.SIGTERM, lambda *_: run.send_signal(signal.SIGINT)
        )
        status = run.wait()
    for number, handler in previous.items():
        signal.signal(number, handler)
    return status if status >= 0 else 128 - status
