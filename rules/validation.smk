"""The linear model against solvers that step in time."""

from willisecho.pipeline.outside import stored_files

VALIDATION = config["validation"]


use rule job as solve_nonlinear_scenarios with:
    input:
        code=at.code("studies.validation.nonlinear"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("validation_nonlinear"),
        numbers=at.numbers("solve_nonlinear_scenarios"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
        nonlinear=VALIDATION["nonlinear"],
    log:
        **at.logs("validation", "solve_nonlinear_scenarios"),


use rule job as solve_svzerod_scenarios with:
    input:
        code=at.code("studies.validation.svzerod"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("validation_svzerod"),
        numbers=at.numbers("solve_svzerod_scenarios"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
        svzerod=VALIDATION["svzerod"],
    log:
        **at.logs("validation", "solve_svzerod_scenarios"),


if VALIDATION["engine"] == "svonedsolver":

    include: "validation_svonedsolver.smk"


use rule job as compare_engines with:
    input:
        code=at.code("studies.validation.comparison"),
        source_model=SOURCE_MODEL,
        chosen=at.table(f"validation_{VALIDATION['engine']}"),
        **at.tables("validation_nonlinear", "validation_svzerod"),
    output:
        **at.tables(
            "validation_means",
            "validation_ratios",
            "validation_waveform",
            "validation_signatures",
        ),
        numbers=at.numbers("compare_engines"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
    log:
        **at.logs("validation", "compare_engines"),


use rule job as probe_nonlinear with:
    input:
        code=at.code("studies.validation.causes"),
        source_model=SOURCE_MODEL,
        **at.tables("validation_nonlinear"),
    output:
        **at.tables("validation_causes", "validation_sweep"),
        numbers=at.numbers("probe_nonlinear"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
        sweep_bpm=VALIDATION["sweep_bpm"],
        nonlinear=VALIDATION["nonlinear"],
    log:
        **at.logs("validation", "probe_nonlinear"),


use rule job as verify_nonlinear with:
    input:
        code=at.code("studies.validation.verification"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("nonlinear_convergence", "nonlinear_limit"),
        numbers=at.numbers("verify_nonlinear"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
        refinements=VALIDATION["refinements"],
    log:
        **at.logs("validation", "verify_nonlinear"),


use rule job as compare_second_pass with:
    input:
        code=at.code("studies.validation.second_pass"),
        inferred_model=INFERRED_MODEL,
        stored=stored_files("svonedsolver", at),
        fresh=[at.path("stored/svonedsolver.parquet")] * (VALIDATION["engine"] == "svonedsolver"),
    output:
        numbers=at.numbers("compare_second_pass"),
    params:
        heart_rate_bpm=VALIDATION["heart_rate_bpm"],
        nonlinear=VALIDATION["nonlinear"],
        svonedsolver=VALIDATION["svonedsolver"],
    log:
        **at.logs("validation", "compare_second_pass"),


use rule job as draw_validation with:
    input:
        code=at.code("studies.validation.figures"),
        **at.tables("validation_waveform", "validation_ratios"),
    output:
        **at.figure("validation", "validation"),
    log:
        **at.logs("validation", "draw_validation"),


rule validation:
    input:
        products("validation"),
