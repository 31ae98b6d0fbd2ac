"""What a rule needs to run an outside solver, or to use a stored run of it."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from willisecho.errors import InputError
from willisecho.pipeline.layout import RuleFiles
from willisecho.solvers.programs import Program, for_apptainer
from willisecho.solvers.settings import ContainersSettings

# Under Apptainer all of this runs inside the image, so it can count on a shell and little else.
_AROUND = """\
folder=$(dirname {{output.receipt:q}})
(
  printf 'rule %s\\nrecord %s\\n' {{rule:q}} {{log.record:q}}
  printf 'solver %s\\nstarted %s\\n' {key} "$(date +%s)"
  printf 'input %s\\n' {{input:q}}
  printf 'output %s\\n' {{output:q}}
) > "$folder/.receipt"
(cd "$folder" && {command}) > {{log.text:q}} 2>&1
echo "finished $(date +%s)" >> "$folder/.receipt"
mv "$folder/.receipt" {{output.receipt:q}}
"""
# In svSolver's published image, `svsolver` is a script that starts the program, `svsolver.bin`.
_INSIDE = """\
solver=$(command -v {executable}.bin || command -v {executable})
echo "sha256 $( (sha256sum || shasum -a 256) < "$solver" 2> /dev/null)" >> .receipt
({script}
)
times >> .receipt"""


@dataclass(frozen=True)
class Outside:
    program: Program
    container: str | None = None
    """For `container:`, which Snakemake heeds under `--sdm apptainer`."""

    def shell(self, script: str) -> str:
        """For `shell:`. Runs `script` in the folder of the output named `receipt`.

        The script sees only that folder, and may use `{threads}` and numeric `{params.…}`.
        """
        inside = _INSIDE.format(executable=self.program.executable, script=script)
        # Snakemake formats the result, which must leave braces in the user's command alone.
        literal = self.program.containers.command.replace("{", "{{").replace("}", "}}")
        containers = self.program.containers.model_copy(update={"command": literal})
        program = Program(self.program.key, containers, self.program.apptainer)
        return _AROUND.format(key=program.key, command=program.command(inside))


def require_solver(key: str, config: Mapping[str, Any], workflow: Any) -> Outside:
    """Find the solver of this key in `containers`. If it is missing, end the run before any job.

    A dry run only notes a missing solver, so that a plan can be made on any machine.
    """
    methods = {method.name for method in workflow.deployment_settings.deployment_method}
    program = Program(key, ContainersSettings(**config["containers"]), "APPTAINER" in methods)
    if "--report" in sys.argv:  # a report runs no job, and is not told of Apptainer
        return Outside(program)
    try:
        program.require()
        if not (program.apptainer and program.image):
            return Outside(program)
        _bind(Path(config["outdir"]))
    except InputError as error:
        if not workflow.output_settings.dryrun:
            sys.exit(str(error))
        print(f"Note: this plan cannot run here yet. {error}", file=sys.stderr)
        return Outside(program)
    return Outside(program, for_apptainer(program.image))


def stored_files(key: str, at: RuleFiles) -> list[str]:
    """For `input: stored=`: the label and the table of this solver's stored run, if it has one."""
    paths = (at.shipped(f"config/stored/{key}.{kind}") for kind in ("json", "parquet"))
    return [path for path in paths if Path(path).exists()]


def _bind(outdir: Path) -> None:
    """Snakemake shows Apptainer only the working folder, and the results may lie elsewhere."""
    here = Path.cwd()
    # As it is written and as it really is, which differ if it goes through a link.
    places = {Path(os.path.normpath(here / outdir)), outdir.resolve()}
    outside = sorted(str(place) for place in places if not place.is_relative_to(here))
    if any(mark in place for place in outside for mark in ",:"):
        raise InputError(f"Apptainer cannot bind {outdir}: choose an outdir with no ',' or ':'.")
    for variable in ("APPTAINER_BIND", "SINGULARITY_BIND") if outside else ():
        bound = filter(None, os.environ.get(variable, "").split(","))
        os.environ[variable] = ",".join(dict.fromkeys([*bound, *outside]))
