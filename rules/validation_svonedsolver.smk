"""The validation's scenarios in svOneDSolver. A case is a scenario's row number, from 0.

A model is the first pass's or the second's, by the name of its file.
"""

from willisecho.network.builtin import cow26
from willisecho.files.scenarios import read_scenarios
from willisecho.pipeline.outside import require_solver
from willisecho.solvers.svonedsolver_deck import SCRIPT as SVONEDSOLVER_SCRIPT

SVONEDSOLVER = require_solver("svonedsolver", config, workflow)
SVONEDSOLVER_PARAMS = {
    "heart_rate_bpm": config["validation"]["heart_rate_bpm"],
    "friction": config["validation"]["nonlinear"]["friction"],
    "svonedsolver": config["validation"]["svonedsolver"],
}

try:
    CASES = range(len(read_scenarios(rules.prepare_source_model.input.scenarios, cow26())))
except InputError as error:
    sys.exit(str(error))


def svonedsolver_runs(model):
    run, cases = rules.run_svonedsolver.output, {"model": Path(model).stem, "case": CASES}
    return {
        "receipts": expand(run.receipt, **cases),
        "solver_logs": expand(run.solver_log, **cases),
        "probes": expand(run.probes, **cases),
    }


use rule job as write_svonedsolver_deck with:
    input:
        code=at.code("studies.validation.svonedsolver"),
        source_model=at.path("model/{model}.json"),
    output:
        deck=at.path("svonedsolver/{model}/{case}/deck.in"),
        probes=at.path("svonedsolver/{model}/{case}/probes.txt"),
    params:
        **SVONEDSOLVER_PARAMS,
    log:
        **at.logs("validation", "write_svonedsolver_deck_{model}_{case}"),


rule run_svonedsolver:
    input:
        rules.write_svonedsolver_deck.output,
    output:
        receipt=at.path("svonedsolver/{model}/{case}/receipt.txt"),
        solver_log=at.path("svonedsolver/{model}/{case}/solver.log"),
        probes=at.path("svonedsolver/{model}/{case}/probes.dat"),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    log:
        **at.logs("validation", "run_svonedsolver_{model}_{case}"),
    message:
        "{rule}, logged in {log.text}"
    container:
        SVONEDSOLVER.container
    shell:
        SVONEDSOLVER.shell(SVONEDSOLVER_SCRIPT)


use rule job as read_svonedsolver with:
    input:
        code=at.code("studies.validation.svonedsolver"),
        source_model=SOURCE_MODEL,
        **svonedsolver_runs(SOURCE_MODEL),
    output:
        **at.tables("validation_svonedsolver"),
        numbers=at.numbers("read_svonedsolver"),
    params:
        **SVONEDSOLVER_PARAMS,
    log:
        **at.logs("validation", "read_svonedsolver"),


use rule job as store_svonedsolver with:
    input:
        code=at.code("studies.validation.svonedsolver"),
        inferred_model=INFERRED_MODEL,
        **svonedsolver_runs(INFERRED_MODEL),
    output:
        label=at.path("stored/svonedsolver.json"),
        table=at.path("stored/svonedsolver.parquet"),
    params:
        **SVONEDSOLVER_PARAMS,
        solver_commit=config["containers"]["solver_commit"],
    log:
        **at.logs("validation", "store_svonedsolver"),
