"""The paper as a bundle for arXiv or a journal. It is outside `all`."""


use rule job as bundle_submission with:
    input:
        code=at.code("audit.submission"),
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
