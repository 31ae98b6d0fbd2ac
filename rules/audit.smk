"""Every job's record, in one file."""

from willisecho.config import schema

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


# Outside `all`, because it writes into the repository.
use rule job as refresh_docs with:
    input:
        code=at.code("audit.manual"),
        numbers=at.path("numbers.tsv"),
        claims=at.path("claims.tsv"),
        published=at.shipped("config/claims.tsv"),
        picture=at.path("figures/clinical_sonograms.png"),
    output:
        done=temp(at.path("docs-refreshed")),
    params:
        quick=config["quick"],
        schema=lambda wildcards: schema(),
    log:
        **at.logs("docs", "refresh_docs"),


rule docs:
    input:
        at.path("docs-refreshed"),
