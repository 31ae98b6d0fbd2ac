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


rule inference:
    input:
        products("inference"),
