"""Two bundles, both outside `all`: the paper for a journal, and the whole run for a repository."""


use rule job as bundle_submission with:
    input:
        code=at.code("audit.typeset"),
        main=at.shipped("paper/main.tex"),
        text=PAPER,
        macros=at.path("latex/macros.tex"),
        figures=products(named="figure"),
        bibliography=at.path("latex/main.bbl"),
        ancillary=[at.path("numbers.tsv"), at.path("claims.tsv")],
    output:
        bundle=at.path("submission.tar.gz"),
    log:
        **at.logs("submission", "bundle_submission"),


rule submission:
    input:
        at.path("submission.tar.gz"),


use rule job as write_archive with:
    input:
        code=at.code("audit.archive"),
        provenance=at.path("provenance.json"),
        report=at.path("report.html"),
        project=lambda wildcards: at.project(),
    output:
        archive=at.path("archive.crate.zip"),
    log:
        **at.logs("archive", "write_archive"),


rule archive:
    input:
        at.path("archive.crate.zip"),
