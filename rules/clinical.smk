"""Beyond the source paper: simulated patients, and a localiser for them."""

CLINICAL = config["clinical"]
LOCALISER = at.path("clinical/localiser.json")
RIVALS = at.path("clinical/rivals.json")
ABLATIONS = at.path("clinical/ablations.json")


use rule job as clinical_benchmark with:
    input:
        code=at.code("studies.clinical.benchmark"),
        **at.tables(
            "benchmark_reference",
            "benchmark_flows",
            "benchmark_reductions",
            "benchmark_calibres",
        ),
        published=at.shipped("config/clinical.tsv"),
    output:
        **at.tables("clinical_benchmark"),
        numbers=at.numbers("clinical_benchmark"),
    params:
        blood=CLINICAL["benchmark"],
    log:
        **at.logs("clinical", "clinical_benchmark"),


use rule job as train_localiser with:
    input:
        code=at.code("studies.clinical.training"),
    output:
        localiser=LOCALISER,
        rivals=RIVALS,
        ablations=ABLATIONS,
    params:
        recipe=RECIPE,
    log:
        **at.logs("clinical", "train_localiser"),


use rule job as clinical_held_out with:
    input:
        code=at.code("studies.clinical.held_out"),
        localiser=LOCALISER,
        rivals=RIVALS,
        ablations=ABLATIONS,
    output:
        **at.tables("clinical_ladder", "clinical_echo", "clinical_inputs"),
        **at.tables("clinical_calibration", "clinical_gain"),
        numbers=at.numbers("clinical_held_out"),
    params:
        recipe=RECIPE,
        held_out=CLINICAL["held_out"],
        threshold=CLINICAL["threshold"],
        more_beats=CLINICAL["more_beats"],
    log:
        **at.logs("clinical", "clinical_held_out"),


use rule job as train_learning_curves with:
    input:
        code=at.code("studies.clinical.learning_curves"),
        source_model=SOURCE_MODEL,
        cohort_a=rules.join_cohorts.output.cohort_a,
        rivals=RIVALS,
    output:
        **at.tables("clinical_learning_curves"),
        numbers=at.numbers("train_learning_curves"),
    params:
        recipe=RECIPE,
        seed=CLINICAL["held_out"]["seed"],
        curves=CLINICAL["learning_curves"],
    log:
        **at.logs("clinical", "train_learning_curves"),


use rule job as clinical_assumptions with:
    input:
        code=at.code("studies.clinical.assumptions"),
        localiser=LOCALISER,
        **at.tables("clinical_inputs"),
    output:
        **at.tables("clinical_assumptions"),
        numbers=at.numbers("clinical_assumptions"),
    params:
        recipe=RECIPE,
        seed=CLINICAL["held_out"]["seed"],
        stressed_per_class=CLINICAL["stressed_per_class"],
    log:
        **at.logs("clinical", "clinical_assumptions"),


use rule job as clinical_sweeps with:
    input:
        code=at.code("studies.clinical.sweeps"),
        localiser=LOCALISER,
        **at.tables("clinical_inputs"),
    output:
        **at.tables("clinical_sweeps"),
        numbers=at.numbers("clinical_sweeps"),
    params:
        recipe=RECIPE,
        seed=CLINICAL["held_out"]["seed"],
        recordings_per_site=CLINICAL["recordings_per_site"],
        recording=CLINICAL["recording"],
        scanner=config["doppler"]["scanner"],
    log:
        **at.logs("clinical", "clinical_sweeps"),


use rule job as clinical_nonlinear with:
    input:
        code=at.code("studies.clinical.nonlinear"),
        localiser=LOCALISER,
    output:
        **at.tables("clinical_nonlinear"),
        numbers=at.numbers("clinical_nonlinear"),
    params:
        recipe=RECIPE,
        seed=CLINICAL["held_out"]["seed"],
        trial=CLINICAL["nonlinear"],
    log:
        **at.logs("clinical", "clinical_nonlinear"),


use rule job as clinical_sonograms with:
    input:
        code=at.code("studies.clinical.sonograms"),
    output:
        **at.tables("clinical_sonograms"),
        numbers=at.numbers("clinical_sonograms"),
    params:
        scanner=config["doppler"]["scanner"],
        sample_volume=CLINICAL["recording"]["sample_volume"],
        seed=CLINICAL["held_out"]["seed"],
    log:
        **at.logs("clinical", "clinical_sonograms"),


use rule job as clinical_cohort_a with:
    input:
        code=at.code("studies.clinical.cohort_a"),
        cohort_a=rules.join_cohorts.output.cohort_a,
    output:
        **at.tables("clinical_cohort_a"),
        numbers=at.numbers("clinical_cohort_a"),
    params:
        noise=CLINICAL["measurement"]["noise"],
        seed=CLINICAL["held_out"]["seed"],
    log:
        **at.logs("clinical", "clinical_cohort_a"),


use rule job as draw_clinical_sonograms with:
    input:
        code=at.code("studies.clinical.figures"),
        **at.tables("clinical_sonograms"),
    output:
        **at.figure("clinical_sonograms", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_sonograms"),


use rule job as draw_clinical_ladder with:
    input:
        code=at.code("studies.clinical.figures"),
        **at.tables("clinical_ladder"),
    output:
        **at.figure("clinical_ladder", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_ladder"),


use rule job as draw_clinical_echo with:
    input:
        code=at.code("studies.clinical.figures"),
        **at.tables("clinical_echo"),
    output:
        **at.figure("clinical_echo", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_echo"),


use rule job as draw_clinical_learning_curves with:
    input:
        code=at.code("studies.clinical.figures"),
        **at.tables("clinical_learning_curves"),
    output:
        **at.figure("clinical_learning_curves", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_learning_curves"),


use rule job as draw_clinical_gain with:
    input:
        code=at.code("studies.clinical.figures"),
        **at.tables("clinical_gain"),
    output:
        **at.figure("clinical_gain", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_gain"),


rule clinical:
    input:
        products("clinical"),
