"""Every job's record, in one file."""

WITH_PDF = has_latex()


use rule job as gather_provenance with:
    input:
        code=at.code("audit.provenance"),
        products=[p for p in products() if WITH_PDF or p not in rules.typeset_paper.output],
    output:
        provenance=at.path("provenance.json"),
    log:
        **at.logs("audit", "gather_provenance"),


rule audit:
    input:
        at.path("provenance.json"),
