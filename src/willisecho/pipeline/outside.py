"""The `container:` and `shell:` of a rule that runs an outside solver."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from willisecho.errors import InputError
from willisecho.solvers.container_settings import ContainersSettings
from willisecho.solvers.programs import Program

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
_INSIDE = """\
solver=$(command -v {executable})
echo "sha256 $( (sha256sum || shasum -a 256) < "$solver" 2> /dev/null)" >> .receipt
({script}
)
times >> .receipt"""


@dataclass(frozen=True)
class Outside:
    program: Program

    @property
    def container(self) -> str | None:
        """For `container:`, which Snakemake heeds under `--sdm apptainer`."""
        image = self.program.image
        if image is None or "://" in image or image.endswith(".sif"):
            return image
        return f"docker://{image}"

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


def required(key: str, config: Mapping[str, Any], workflow: Any) -> Outside:
    """The solver of this key in `containers`. If it is missing, the run ends before any job."""
    methods = {method.name for method in workflow.deployment_settings.deployment_method}
    program = Program(key, ContainersSettings(**config["containers"]), "APPTAINER" in methods)
    if "--report" not in sys.argv:  # a report runs no job, and is not told of Apptainer
        try:
            program.require()
        except InputError as error:
            sys.exit(str(error))
    return Outside(program)
