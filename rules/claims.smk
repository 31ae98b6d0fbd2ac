"""Each published claim against our number, and all numbers in one table."""

EXPERIMENT_NUMBERS = products(named="numbers")


use rule job as judge_claims with:
    input:
        code=at.code("audit.claims"),
        published=at.shipped("config/claims.tsv"),
        fitted=at.shipped("config/fitted.tsv"),
        reasons=sorted(map(str, Path(at.shipped("config/reasons")).glob("*.tsv"))),
        caveats=sorted(map(str, Path(at.shipped("config/caveats")).glob("*.tsv"))),
        computed=EXPERIMENT_NUMBERS,
    output:
        claims=at.path("claims.tsv"),
        numbers=at.numbers("claims"),
    log:
        **at.logs("claims", "judge_claims"),


use rule job as show_claims with:
    input:
        code=at.code("audit.claims"),
        claims=at.path("claims.tsv"),
        published=at.shipped("config/claims.tsv"),
    output:
        page=report(
            at.path("claims.html"),
            caption="../workflow/report/claims.rst",
            category="claims",
            labels={"table": "verdicts"},
        ),
    log:
        **at.logs("claims", "show_claims"),


use rule job as gather_numbers with:
    input:
        code=at.code("audit.numbers"),
        parts=products(named="numbers"),
        described=at.meanings(),
        published=at.shipped("config/claims.tsv"),
    output:
        gathered=at.path("numbers.tsv"),
    log:
        **at.logs("claims", "gather_numbers"),
