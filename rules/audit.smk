"""Every job's record in one file, and the report."""

WITH_PDF = has_latex()


use rule job as gather_provenance with:
    input:
        code=at.code("audit.provenance"),
        products=[p for p in products() if WITH_PDF or p not in rules.typeset_paper.output],
    output:
        provenance=at.path("provenance.json"),
    log:
        **at.logs("audit", "gather_provenance"),


use rule job as write_report with:
    input:
        code=at.code("audit.report"),
        provenance=at.path("provenance.json"),
        captions=at.captions(),
    output:
        page=at.path("report.html"),
    params:
        settings={key: value for key, value in config.items() if key != "outdir"},
    log:
        **at.logs("audit", "write_report"),


localrules:
    write_report,


rule audit:
    input:
        at.path("provenance.json"),
        at.path("report.html"),
