"""The whole study, from the config to the paper. docs/architecture.md explains the rules."""

import sys
import time
from pathlib import Path

from willisecho.errors import InputError
from willisecho.pipeline import failures, interpreter, locks
from willisecho.pipeline.latex import MISSING_LATEX, has_latex
from willisecho.pipeline.layout import Layout
from willisecho.config import validated

try:
    config.update(validated(config))
except InputError as error:
    sys.exit(str(error))

locks.hold(locks.RUN_LOCK)
interpreter.make_shell_safe()
STARTED = time.time()
at = Layout(config["outdir"], report)


report: "workflow/report/workflow.rst"


include: "rules/products.smk"
include: "rules/job.smk"
include: "rules/model.smk"
include: "rules/spectra.smk"
include: "rules/benchmark.smk"
include: "rules/doppler.smk"
include: "rules/cohorts.smk"
include: "rules/classifier.smk"
include: "rules/validation.smk"
include: "rules/stenosis.smk"
include: "rules/clinical.smk"
include: "rules/claims.smk"
include: "rules/paper.smk"
include: "rules/audit.smk"


rule all:
    default_target: True
    input:
        rules.audit.input,
    message:
        f"The results are in {at.outdir}." if WITH_PDF else MISSING_LATEX


onerror:
    print("", *failures.since(STARTED, Path(at.path("logs"))), sep="\n", file=sys.stderr)
