"""The numbers as LaTeX macros, and the PDF."""

from willisecho.audit.changed_settings import STANDARD

# No result may depend on the published ones.
PAPER = sorted(
    str(path)
    for path in Path(at.shipped("paper")).rglob("*")
    if path.is_file() and not path.name.startswith(".")
    if not path.is_relative_to(at.shipped("paper/published"))
)


use rule job as write_macros with:
    input:
        code=at.code("audit.macros"),
        numbers=at.path("numbers.tsv"),
        claims=at.path("claims.tsv"),
        published=at.shipped("config/claims.tsv"),
        notes=[*rules.judge_claims.input.reasons, *rules.judge_claims.input.caveats],
        standard=[at.shipped(name) for name in STANDARD],
        tables=[PATIENT_TABLES],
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
        text=PAPER,
        macros=at.path("latex/macros.tex"),
        figures=products(named="figure"),
        numbers=at.path("numbers.tsv"),
    output:
        pdf=at.path("paper.pdf"),
        bibliography=at.path("latex/main.bbl"),
        printed=at.path("latex/printed.tsv"),
        page=report(
            at.path("numbers.html"),
            caption="../workflow/report/numbers.rst",
            category="claims",
            labels={"table": "numbers"},
        ),
    log:
        **at.logs("paper", "typeset_paper"),


rule paper:
    input:
        at.path("paper.pdf"),
