"""The validation's scenarios in svOneDSolver. A case is a scenario's row number, from 0."""

from willisecho.network.builtin import cow26
from willisecho.files.scenarios import read_scenarios
from willisecho.pipeline.outside import required
from willisecho.solvers.svonedsolver_deck import SCRIPT as SVONEDSOLVER_SCRIPT

SVONEDSOLVER = required("svonedsolver", config, workflow)
SVONEDSOLVER_PARAMS = {
    "heart_rate_bpm": config["validation"]["heart_rate_bpm"],
    "friction": config["validation"]["nonlinear"]["friction"],
    "svonedsolver": config["validation"]["svonedsolver"],
}

try:
    CASES = range(len(read_scenarios(rules.prepare_source_model.input.scenarios, cow26())))
except InputError as error:
    sys.exit(str(error))


use rule job as write_svonedsolver_deck with:
    input:
        code=at.code("studies.validation.svonedsolver"),
        source_model=SOURCE_MODEL,
    output:
        deck=at.path("svonedsolver/{case}/deck.in"),
        probes=at.path("svonedsolver/{case}/probes.txt"),
    params:
        **SVONEDSOLVER_PARAMS,
    log:
        **at.logs("validation", "write_svonedsolver_deck_{case}"),


rule run_svonedsolver:
    input:
        rules.write_svonedsolver_deck.output,
    output:
        receipt=at.path("svonedsolver/{case}/receipt.txt"),
        solver_log=at.path("svonedsolver/{case}/solver.log"),
        probes=at.path("svonedsolver/{case}/probes.dat"),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    log:
        **at.logs("validation", "run_svonedsolver_{case}"),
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
        receipts=expand(rules.run_svonedsolver.output.receipt, case=CASES),
        solver_logs=expand(rules.run_svonedsolver.output.solver_log, case=CASES),
        probes=expand(rules.run_svonedsolver.output.probes, case=CASES),
    output:
        **at.tables("validation_svonedsolver"),
        numbers=at.numbers("read_svonedsolver"),
    params:
        **SVONEDSOLVER_PARAMS,
    log:
        **at.logs("validation", "read_svonedsolver"),
