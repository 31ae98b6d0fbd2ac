"""The source paper's network under the config's settings, and its schematic."""

SOURCE_MODEL = at.path("model/source_model.json")

# A user's own tables are read once here, so that a bad one stops the run before any job.
if config["model"]["inflow"] or config["model"]["scenarios"]:
    from willisecho.studies.model.user_tables import check_tables

    try:
        check_tables(config["model"]["inflow"], config["model"]["scenarios"])
    except InputError as error:
        sys.exit(str(error))


use rule job as prepare_source_model with:
    input:
        code=at.code("studies.model.preparation"),
        scenarios=config["model"]["scenarios"] or at.shipped("config/scenarios.tsv"),
        inflow=config["model"]["inflow"] or [],
    output:
        source_model=SOURCE_MODEL,
        **at.tables("network", "scenarios"),
    params:
        model=config["model"],
    log:
        **at.logs("model", "prepare_source_model"),


use rule job as draw_network with:
    input:
        code=at.code("studies.model.figures"),
        **at.tables("network", "scenarios"),
    output:
        **at.figure("network", "model"),
    log:
        **at.logs("model", "draw_network"),


# The name under which that rule was released.
rule prepare_replica:
    input:
        rules.prepare_source_model.output,


rule model:
    input:
        products("model"),
