"""The source paper's network under the config's settings, and its schematic."""

REPLICA = at.path("model/replica.json")

# A user's own tables are read once here, so that a bad one stops the run before any job.
if config["model"]["inflow"] or config["model"]["scenarios"]:
    from willisecho.studies.model.user_tables import check_tables

    try:
        check_tables(config["model"]["inflow"], config["model"]["scenarios"])
    except InputError as error:
        sys.exit(str(error))


use rule job as prepare_replica with:
    input:
        code=at.code("studies.model.preparation"),
        scenarios=config["model"]["scenarios"] or at.shipped("config/scenarios.tsv"),
        inflow=config["model"]["inflow"] or [],
    output:
        replica=REPLICA,
        **at.tables("network", "scenarios"),
    params:
        model=config["model"],
    log:
        **at.logs("model", "prepare_replica"),


use rule job as draw_network with:
    input:
        code=at.code("studies.model.figures"),
        **at.tables("network", "scenarios"),
    output:
        **at.figure("network", "model"),
    log:
        **at.logs("model", "draw_network"),


use rule job as draw_pipeline with:
    input:
        code=at.code("studies.model.figures"),
        stages=at.shipped("config/stages.tsv"),
    output:
        **at.figure("pipeline", "model"),
    log:
        **at.logs("model", "draw_pipeline"),


rule model:
    input:
        products("model"),
