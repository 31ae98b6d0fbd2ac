"""The second pass's model, and the fits that its values came from."""

INFERRED_MODEL = at.path("model/inferred_model.json")


use rule job as prepare_inferred_model with:
    input:
        code=at.code("studies.inference.preparation"),
        source_model=SOURCE_MODEL,
    output:
        inferred_model=INFERRED_MODEL,
    params:
        inflow=config["inference"]["inflow"],
        stenosis_mean=config["inference"]["stenosis_mean"],
    log:
        **at.logs("inference", "prepare_inferred_model"),


use rule job as refit_inferred with:
    input:
        code=at.code("studies.inference.refit"),
        published=at.shipped("config/claims.tsv"),
    output:
        **at.tables("inference_values", "inference_ripple_forms", "inference_stenosis_conventions"),
        numbers=at.numbers("refit_inferred"),
    params:
        inference=config["inference"],
    log:
        **at.logs("inference", "refit_inferred"),


use rule job as inferred_tube with:
    input:
        code=at.code("studies.inference.tube"),
        inferred_model=INFERRED_MODEL,
    output:
        numbers=at.numbers("inferred_tube"),
    params:
        tube={
            key: config["stenosis"]["case"][key]
            for key in ("diameter_mm", "mean_flow_ml_s", "heart_rate_bpm")
        },
        viscous=config["inference"]["tube_viscous"],
    log:
        **at.logs("inference", "inferred_tube"),


rule inference:
    input:
        products("inference"),
