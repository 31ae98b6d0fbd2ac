"""The whole study, from the config to the paper. docs/architecture.md explains the rules."""

import sys
from pathlib import Path

from snakemake.utils import available_cpu_count

from willisecho.config import STUDIES, validate_settings
from willisecho.errors import InputError
from willisecho.pipeline import runs
from willisecho.pipeline.build import Build
from willisecho.pipeline.imports import check_signatures
from willisecho.pipeline.latex import MISSING_LATEX, has_latex
from willisecho.pipeline.layout import RuleFiles, make_python_shell_safe
from willisecho.settings.layers import with_typed_outdir

try:
    config.update(validate_settings(with_typed_outdir(config, workflow.config_settings.config_args)))
except InputError as error:
    sys.exit(str(error))

# All cores unless told otherwise. In profiles/default this would overrule a cluster's profile.
if workflow.resource_settings.cores is None and workflow.resource_settings.nodes is None:
    workflow.resource_settings.cores = available_cpu_count()
    workflow.register_resource("_cores", available_cpu_count())

runs.hold_lock(runs.RUN_LOCK)
make_python_shell_safe()
at = RuleFiles(config["outdir"], report)
BUILD = Build.starting(config, workflow.config_settings.configfiles, workflow.config_settings.config)

FOR_REPORT = any(argument.startswith("--report") for argument in sys.argv)
if FOR_REPORT:
    from willisecho.audit.report import write_opening

    write_opening(config)


report: "workflow/report/workflow.rst"


include: "rules/products.smk"
include: "rules/job.smk"


for study in STUDIES:

    include: f"rules/{study}.smk"


include: "rules/claims.smk"
include: "rules/paper.smk"
include: "rules/audit.smk"
include: "rules/docs.smk"
include: "rules/submission.smk"
include: "rules/order.smk"


rule all:
    default_target: True
    input:
        rules.audit.input,
    message:
        f"The results are in {at.outdir}." if WITH_PDF else MISSING_LATEX


try:
    check_signatures(workflow.rules)
except InputError as error:
    sys.exit(str(error))


include: "rules/hooks.smk"
