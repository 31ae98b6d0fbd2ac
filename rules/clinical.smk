"""Beyond the source paper: the heart-driven model, a varied population, and a localiser for it."""

CLINICAL = config["clinical"]
RECIPE = {key: CLINICAL[key] for key in ("population", "measurement", "localiser")}
LOCALISER = at.path("clinical/localiser.json")
HELD_OUT_TABLES = at.tables(
    "clinical_roc",
    "clinical_calibration",
    "clinical_confusion",
    "clinical_pairs",
    "clinical_evidence",
)


use rule job as clinical_benchmark with:
    input:
        code=at.code("studies.clinical.benchmark"),
        **at.tables(
            "benchmark_reference",
            "benchmark_flows",
            "benchmark_reductions",
            "benchmark_calibres",
        ),
    output:
        **at.tables("clinical_benchmark"),
        numbers=at.numbers("clinical_benchmark"),
    params:
        blood=CLINICAL["benchmark"],
    log:
        **at.logs("clinical", "clinical_benchmark"),


use rule job as clinical_people with:
    input:
        code=at.code("studies.clinical.people"),
        published=at.shipped("config/clinical.tsv"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("clinical_people", "clinical_ratios"),
        numbers=at.numbers("clinical_people"),
    params:
        jitter=config["cohorts"]["jitter"],
        population=CLINICAL["population"],
        measurement=CLINICAL["measurement"],
        held_out=CLINICAL["held_out"],
    log:
        **at.logs("clinical", "clinical_people"),


use rule job as clinical_choice with:
    input:
        code=at.code("studies.clinical.choice"),
    output:
        **at.tables("clinical_choice"),
        numbers=at.numbers("clinical_choice"),
    params:
        recipe=RECIPE,
        harmonics_tried=CLINICAL["harmonics_tried"],
    log:
        **at.logs("clinical", "clinical_choice"),


use rule job as train_localiser with:
    input:
        code=at.code("studies.clinical.training"),
    output:
        localiser=LOCALISER,
    params:
        recipe=RECIPE,
    log:
        **at.logs("clinical", "train_localiser"),


use rule job as clinical_held_out with:
    input:
        code=at.code("studies.clinical.held_out"),
        localiser=LOCALISER,
    output:
        **HELD_OUT_TABLES,
        **at.tables("clinical_methods"),
        numbers=at.numbers("clinical_held_out"),
    params:
        recipe=RECIPE,
        held_out=CLINICAL["held_out"],
        ripple=config["spectra"]["ripple"],
    log:
        **at.logs("clinical", "clinical_held_out"),


use rule job as clinical_nonlinear with:
    input:
        code=at.code("studies.clinical.nonlinear"),
        localiser=LOCALISER,
    output:
        **at.tables("clinical_nonlinear"),
        numbers=at.numbers("clinical_nonlinear"),
    params:
        recipe=RECIPE,
        held_out=CLINICAL["held_out"],
        trial=CLINICAL["nonlinear"],
    log:
        **at.logs("clinical", "clinical_nonlinear"),


use rule job as clinical_recordings with:
    input:
        code=at.code("studies.clinical.recordings"),
        localiser=LOCALISER,
    output:
        **at.tables("clinical_recordings"),
        numbers=at.numbers("clinical_recordings"),
    params:
        recipe=RECIPE,
        held_out=CLINICAL["held_out"],
        recording=CLINICAL["recording"],
        recordings_per_site=CLINICAL["recordings_per_site"],
    log:
        **at.logs("clinical", "clinical_recordings"),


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


use rule job as draw_clinical_people with:
    input:
        code=at.code("studies.clinical.people_figure"),
        **at.tables("clinical_people", "clinical_ratios"),
    output:
        **at.figure("clinical_people", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_people"),


use rule job as draw_clinical_localiser with:
    input:
        code=at.code("studies.clinical.figures"),
        **HELD_OUT_TABLES,
    output:
        **at.figure("clinical_localiser", "clinical"),
    log:
        **at.logs("clinical", "draw_clinical_localiser"),


rule clinical:
    input:
        products("clinical"),
