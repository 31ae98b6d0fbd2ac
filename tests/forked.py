"""Runs Snakemake in a fork of a process that has imported it, which halves the cost of a call.

Nothing here may import willisecho: each fork must load the copy in its own checkout.
"""

import atexit
import gc
import multiprocessing
import os
import sys
from tempfile import NamedTemporaryFile

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "snakemake.cli",
        "snakemake.report.html_reporter",
        "snakemake_executor_plugin_slurm",
        "numpy",
        "pydantic.main",
        "pydantic.types",
    ]
)


def snakemake(folder, arguments):
    """Its exit status, and all that it printed."""
    with NamedTemporaryFile("r") as output:
        child = _CONTEXT.Process(target=_run, args=(folder, arguments, {**os.environ}, output.name))
        child.start()
        child.join()
        return child.exitcode, output.read()


def _run(folder, arguments, environment, output):
    from snakemake.cli import main

    assert "willisecho" not in sys.modules
    gc.disable()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment, PYTHONPATH=str(folder / "src"))
    sys.path.insert(0, str(folder / "src"))
    sys.argv = ["snakemake", *arguments]
    descriptor = os.open(output, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    try:
        main(arguments)
    finally:
        atexit._run_exitfuncs()  # which a forked process would skip
