"""The numbers as LaTeX macros, and the PDF."""


use rule job as write_macros with:
    input:
        code=at.code("audit.macros"),
        numbers=at.path("numbers.tsv"),
        claims=at.path("claims.tsv"),
        published=at.shipped("config/claims.tsv"),
    output:
        macros=at.path("latex/macros.tex"),
    params:
        settings={key: value for key, value in config.items() if key != "outdir"},
        rules=sorted(rule.name for rule in workflow.rules),
    log:
        **at.logs("paper", "write_macros"),


use rule job as typeset_paper with:
    input:
        code=at.code("audit.typeset"),
        main=at.shipped("paper/main.tex"),
        text=sorted(str(p) for p in Path(at.shipped("paper")).rglob("*") if p.is_file()),
        macros=at.path("latex/macros.tex"),
        figures=products(named="figure"),
    output:
        pdf=at.path("paper.pdf"),
    log:
        **at.logs("paper", "typeset_paper"),


rule paper:
    input:
        at.path("paper.pdf"),
