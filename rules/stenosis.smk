"""The jet of a stenosed tube. The axisymmetric engine always runs: svSolver is compared with it."""

from willisecho.pipeline.outside import require_solver, stored_files
from willisecho.studies.stenosis.settings import PERCENTS

JET = config["stenosis"]
JET_RUNS = ["fine", "medium", "coarse", "half_step", "long_tube"]


use rule job as simulate_jet with:
    input:
        code=at.code("studies.stenosis.axisymmetric"),
        source_model=SOURCE_MODEL,
    output:
        **{run: at.path(f"stenosis/jet{{percent}}_{run}.parquet") for run in JET_RUNS},
    params:
        case=JET["case"],
        axisymmetric=JET["axisymmetric"],
    resources:
        mem_mb=2000,
        runtime=30,
    log:
        **at.logs("stenosis", "simulate_jet_{percent}"),


use rule job as verify_jet with:
    input:
        code=at.code("studies.stenosis.axisymmetric"),
        source_model=SOURCE_MODEL,
    output:
        numbers=at.numbers("verify_jet"),
    params:
        case=JET["case"],
        axisymmetric=JET["axisymmetric"],
    log:
        **at.logs("stenosis", "verify_jet"),


if JET["engine"] == "svsolver":
    SVSOLVER = require_solver("svsolver", config, workflow)
    JET_RUNS = [*JET_RUNS, "svsolver"]

    use rule job as prepare_svsolver with:
        input:
            code=at.code("studies.stenosis.svsolver"),
            source_model=SOURCE_MODEL,
        output:
            deck=directory(at.path("svsolver/jet{percent}/deck")),
        params:
            case=JET["case"],
            svsolver=JET["svsolver"],
        log:
            **at.logs("stenosis", "prepare_svsolver_{percent}"),

    # The solver works in a folder that is no output, so Snakemake keeps it after an interruption.
    rule run_svsolver:
        input:
            deck=at.path("svsolver/jet{percent}/deck"),
        output:
            receipt=at.path("svsolver/jet{percent}/receipt.txt"),
            steps=directory(at.path("svsolver/jet{percent}/steps")),
        threads: JET["svsolver_ranks"]
        resources:
            mem_mb=16000,
            runtime=2880,
        log:
            **at.logs("stenosis", "run_svsolver_{percent}"),
        container:
            SVSOLVER.container
        shell:
            SVSOLVER.shell("sh deck/run.sh {threads}")

    use rule job as read_svsolver with:
        input:
            code=at.code("studies.stenosis.svsolver"),
            source_model=SOURCE_MODEL,
            receipt=rules.run_svsolver.output.receipt,
            steps=rules.run_svsolver.output.steps,
        output:
            frames=at.path("stenosis/jet{percent}_svsolver.parquet"),
        params:
            case=JET["case"],
            svsolver=JET["svsolver"],
        resources:
            mem_mb=4000,
            runtime=60,
        log:
            **at.logs("stenosis", "read_svsolver_{percent}"),

    use rule job as store_svsolver with:
        input:
            code=at.code("studies.stenosis.svsolver"),
            source_model=SOURCE_MODEL,
            frames=expand(rules.read_svsolver.output.frames, percent=PERCENTS),
            receipts=expand(rules.run_svsolver.output.receipt, percent=PERCENTS),
        output:
            label=at.path("stored/svsolver.json"),
            table=at.path("stored/svsolver.parquet"),
        params:
            case=JET["case"],
            svsolver=JET["svsolver"],
            solver_commit=config["containers"]["solver_commit"],
        log:
            **at.logs("stenosis", "store_svsolver"),


use rule job as analyse_jet with:
    input:
        code=at.code("studies.stenosis.jet"),
        source_model=SOURCE_MODEL,
        frames=[at.path(f"stenosis/jet{p}_{run}.parquet") for p in PERCENTS for run in JET_RUNS],
    output:
        **at.tables("jet_runs", "jet_beats", "jet_traces", "jet_axis", "jet_plane", "jet_rewrite"),
        numbers=at.numbers("analyse_jet"),
    params:
        stenosis=JET,
    log:
        **at.logs("stenosis", "analyse_jet"),


use rule job as analyse_stored_jets with:
    input:
        code=at.code("studies.stenosis.stored"),
        source_model=SOURCE_MODEL,
        stored=stored_files("svsolver", at),
        **at.tables("jet_runs"),
    output:
        **at.tables("jet_stored_traces", "jet_stored_axis", "jet_stored_rewrite"),
        numbers=at.numbers("analyse_stored_jets"),
    params:
        case=JET["case"],
        probes_mm=JET["probes_mm"],
    log:
        **at.logs("stenosis", "analyse_stored_jets"),


use rule job as simulate_inferred_jets with:
    input:
        code=at.code("studies.stenosis.second_pass"),
        inferred_model=INFERRED_MODEL,
    output:
        numbers=at.numbers("simulate_inferred_jets"),
    params:
        case=JET["case"],
        axisymmetric=JET["axisymmetric"],
        probes_mm=JET["probes_mm"],
    log:
        **at.logs("stenosis", "simulate_inferred_jets"),


use rule job as draw_jet_case with:
    input:
        code=at.code("studies.stenosis.figures"),
        **at.tables("jet_plane", "jet_traces", "jet_stored_traces"),
    output:
        **at.figure("jet_case", "stenosis"),
    log:
        **at.logs("stenosis", "draw_jet_case"),


use rule job as draw_jet_results with:
    input:
        code=at.code("studies.stenosis.figures"),
        **at.tables("jet_axis", "jet_rewrite", "jet_stored_axis", "jet_stored_rewrite"),
    output:
        **at.figure("jet_results", "stenosis"),
    log:
        **at.logs("stenosis", "draw_jet_results"),


rule stenosis:
    input:
        products("stenosis"),
