"""The whole study, from the config to the paper. docs/architecture.md explains the rules."""

import atexit
import os
import sys
import time
from pathlib import Path

from snakemake.utils import available_cpu_count

from willisecho.audit.reruns import Reruns, write_survey
from willisecho.config import STUDIES, validated
from willisecho.errors import InputError
from willisecho.pipeline import runs
from willisecho.pipeline.build import Build, is_full_build, record_build
from willisecho.pipeline.imports import check_signatures
from willisecho.pipeline.latex import MISSING_LATEX, has_latex
from willisecho.pipeline.layout import Layout, make_python_shell_safe
from willisecho.settings.layers import with_typed_outdir

try:
    config.update(validated(with_typed_outdir(config, workflow.config_settings.config_args)))
except InputError as error:
    sys.exit(str(error))

# All cores unless told otherwise. In profiles/default this would overrule a cluster's profile.
if workflow.resource_settings.cores is None and workflow.resource_settings.nodes is None:
    workflow.resource_settings.cores = available_cpu_count()
    workflow.register_resource("_cores", available_cpu_count())

runs.hold_lock(runs.RUN_LOCK)
make_python_shell_safe()
STARTED = time.time()
at = Layout(config["outdir"], report)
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

if runs.SURVEY in os.environ:

    @atexit.register
    def answer_verify():
        if workflow.scheduler:  # which is made once the jobs are planned
            write_survey(config, workflow, Path(os.environ[runs.SURVEY]))


# A job that was sent to a cluster reads this file again, and has been judged already.
elif workflow.is_main_process and not FOR_REPORT:
    RERUNS = Reruns(config, workflow.rules)

    # Snakemake calls no hook in a run that has nothing to do.
    @atexit.register
    def conclude():
        if not workflow.scheduler or workflow.dryrun or any(workflow.dag.needrun_jobs()):
            return
        record_build(BUILD, workflow, Path(at.outdir))
        if is_full_build(workflow):
            from willisecho.audit.diff import closing_line

            if not WITH_PDF:
                print(MISSING_LATEX, file=sys.stderr)
            if line := closing_line(Path(at.outdir)):
                print(line)


onstart:
    # Our jobs never reach the default limit of 100 a second. Under any limit, each finished job
    # leaves a timer that wakes the scheduler every second, which costs a tenth of a core.
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
    record_build(BUILD, workflow, Path(at.outdir))
    RERUNS.keep_edited()


onerror:
    print("", *runs.read_failures(STARTED, Path(at.path("logs"))), sep="\n", file=sys.stderr)
