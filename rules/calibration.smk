"""The network `patient`: fitted again, audited against its shipped values, and set beside people."""

CALIBRATION = config["calibration"]
RECIPE = {key: config["clinical"][key] for key in ("population", "measurement", "localiser")}
REFIT = at.path("calibration/patient.json")
PATIENT_TABLES = at.path("latex/patient_tables.tex")


use rule job as fit_patient with:
    input:
        code=at.code("studies.calibration.fit"),
        published=at.shipped("config/clinical.tsv"),
    output:
        refit=REFIT,
    params:
        fit=CALIBRATION,
        population=RECIPE["population"],
        measurement=RECIPE["measurement"],
    log:
        **at.logs("calibration", "fit_patient"),


use rule job as compare_with_people with:
    input:
        code=at.code("studies.calibration.comparison"),
        published=at.shipped("config/clinical.tsv"),
        refit=REFIT,
        source_model=SOURCE_MODEL,
    output:
        **at.tables("calibration", "calibration_values", "calibration_beats"),
        numbers=at.numbers("compare_with_people"),
    params:
        recipe=RECIPE,
        seed=CALIBRATION["seed"],
        subjects=CALIBRATION["subjects"],
    log:
        **at.logs("calibration", "compare_with_people"),


use rule job as draw_calibration with:
    input:
        code=at.code("studies.calibration.figures"),
        **at.tables("calibration"),
    output:
        **at.figure("calibration", "calibration"),
    log:
        **at.logs("calibration", "draw_calibration"),


use rule job as draw_patient_beats with:
    input:
        code=at.code("studies.calibration.figures"),
        **at.tables("calibration_beats"),
    output:
        **at.figure("patient_beats", "calibration"),
    log:
        **at.logs("calibration", "draw_patient_beats"),


use rule job as solve_median_patient with:
    input:
        code=at.code("studies.calibration.median_patient"),
    output:
        **at.tables("patient_flows"),
    log:
        **at.logs("calibration", "solve_median_patient"),


use rule job as draw_patient_network with:
    input:
        code=at.code("studies.calibration.figures"),
        **at.tables("patient_flows"),
    output:
        **at.figure("patient_network", "calibration"),
    log:
        **at.logs("calibration", "draw_patient_network"),


use rule job as tabulate_patients with:
    input:
        code=at.code("studies.calibration.tables"),
        **at.tables("calibration", "calibration_values"),
    output:
        latex=PATIENT_TABLES,
    params:
        recipe=RECIPE,
    log:
        **at.logs("calibration", "tabulate_patients"),


rule calibration:
    input:
        products("calibration"),
