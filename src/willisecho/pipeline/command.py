"""The command line that starts Snakemake on this workflow."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from willisecho.errors import InputError
from willisecho.project import ROOT

SURVEY = "WILLISECHO_SURVEY"
"""The environment variable that names the file to which the Snakefile writes for `verify`."""
# `python -m snakemake`, with less of its start and end spent on looking for reference cycles.
_SNAKEMAKE = (
    "import atexit, gc, sys; gc.set_threshold(200_000); atexit.register(gc.freeze); "
    "sys.argv[0] = 'snakemake'; from snakemake.cli import main; main()"
)


def snakemake_command(arguments: list[str]) -> list[str]:
    snakefile = ["--snakefile", str(ROOT / "Snakefile")]
    return [sys.executable, "-c", _SNAKEMAKE, *snakefile, "--rerun-incomplete", *arguments]


def ask_snakemake(arguments: list[str], settings: Mapping[str, Any], **environment: str) -> None:
    """Run Snakemake silently for something that starts no job, and raise its words if it fails."""
    with TemporaryDirectory() as scratch:
        config = Path(scratch, "settings.json")
        config.write_text(json.dumps(settings, default=str), "utf-8")
        # A profile of the user's is for running jobs, and the project's takes a while to read.
        plain = ["--profile", "none", "--workflow-profile", "none", "--nolock"]
        plain += ["--scheduler", "greedy", "--rerun-triggers", "mtime", "--cores", "1"]
        done = subprocess.run(
            snakemake_command([*arguments, *plain, "--quiet", "--configfile", str(config)]),
            env=os.environ | environment,
            capture_output=True,
            errors="replace",
        )
    if done.returncode:
        raise InputError(" ".join((done.stdout + done.stderr).strip().splitlines()[-6:]))
