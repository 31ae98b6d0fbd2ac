"""The source paper's classifiers on its cohorts, and how far their accuracy can be trusted."""


use rule job as classifier_accuracy with:
    input:
        code=at.code("studies.classifier.accuracy"),
        source_model=SOURCE_MODEL,
        cohort_a=rules.join_cohorts.output.cohort_a,
    output:
        **at.tables("classifier_accuracy", "classifier_rates", "classifier_confusion"),
        **at.tables("classifier_beats", "classifier_plane", "classifier_pairs"),
        **at.tables("classifier_sample_complexity"),
        numbers=at.numbers("classifier_accuracy"),
    params:
        periods_hz=config["spectra"]["ripple"]["periods_hz"],
        splits=config["classifier"]["splits"],
        mlp=config["classifier"]["mlp"],
        demonstration=config["classifier"]["demonstration"],
        training_sizes=config["classifier"]["training_sizes"],
    log:
        **at.logs("classifier", "classifier_accuracy"),


use rule job as classifier_robustness with:
    input:
        code=at.code("studies.classifier.robustness"),
        source_model=SOURCE_MODEL,
        cohort_a=rules.join_cohorts.output.cohort_a,
        cohort_b=rules.join_cohorts.output.cohort_b,
        cohort_c=rules.join_cohorts.output.cohort_c,
    output:
        **at.tables("classifier_noise", "classifier_variants"),
        numbers=at.numbers("classifier_robustness"),
    params:
        periods_hz=config["spectra"]["ripple"]["periods_hz"],
        splits=config["classifier"]["splits"],
        noise=config["classifier"]["noise"],
    log:
        **at.logs("classifier", "classifier_robustness"),


use rule job as classifier_second_pass with:
    input:
        code=at.code("studies.classifier.second_pass"),
        inferred_model=INFERRED_MODEL,
    output:
        numbers=at.numbers("classifier_second_pass"),
    params:
        jitter=config["cohorts"]["jitter"],
        sizes={cohort: config["cohorts"][cohort] for cohort in "ABC"},
        ripple=config["inference"]["ripple"],
        splits=config["classifier"]["splits"],
        mlp=config["classifier"]["mlp"],
        demonstration=config["classifier"]["demonstration"],
        training_sizes=config["classifier"]["training_sizes"],
        noise=config["classifier"]["noise"],
    log:
        **at.logs("classifier", "classifier_second_pass"),


use rule job as classifier_sensitivity with:
    input:
        code=at.code("studies.classifier.sensitivity"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("classifier_jitter", "classifier_geometry"),
        numbers=at.numbers("classifier_sensitivity"),
    params:
        jitter=config["cohorts"]["jitter"],
        size=config["cohorts"]["A"],
        ripple=config["spectra"]["ripple"],
        splits=config["classifier"]["splits"],
        sensitivity=config["classifier"]["sensitivity"],
    log:
        **at.logs("classifier", "classifier_sensitivity"),


use rule job as classifier_readings with:
    input:
        code=at.code("studies.classifier.readings"),
        inferred_model=INFERRED_MODEL,
    output:
        **at.tables("classifier_readings"),
        numbers=at.numbers("classifier_readings"),
    params:
        jitter=config["cohorts"]["jitter"],
        sizes={cohort: config["cohorts"][cohort] for cohort in "ABC"},
        ripple=config["inference"]["ripple"],
        splits=config["classifier"]["splits"],
        mlp=config["classifier"]["mlp"],
        noise=config["classifier"]["noise"],
        sensitivity=config["classifier"]["sensitivity"],
    log:
        **at.logs("classifier", "classifier_readings"),


use rule job as draw_classifier_features with:
    input:
        code=at.code("studies.classifier.figures"),
        **at.tables("classifier_beats", "classifier_plane", "classifier_pairs"),
    output:
        **at.figure("classifier_features", "classifier"),
    log:
        **at.logs("classifier", "draw_classifier_features"),


use rule job as draw_classifier_accuracy with:
    input:
        code=at.code("studies.classifier.figures"),
        **at.tables("classifier_sample_complexity", "classifier_confusion"),
    output:
        **at.figure("classifier_accuracy", "classifier"),
    log:
        **at.logs("classifier", "draw_classifier_accuracy"),


use rule job as draw_classifier_robustness with:
    input:
        code=at.code("studies.classifier.figures"),
        **at.tables("classifier_noise", "classifier_variants", "classifier_geometry"),
    output:
        **at.figure("classifier_robustness", "classifier"),
    log:
        **at.logs("classifier", "draw_classifier_robustness"),


rule classifier:
    input:
        products("classifier"),
