"""Mean flows against Alastruey et al. (2007), with prescribed inlets."""


use rule job as benchmark_flows with:
    input:
        code=at.code("studies.benchmark.flows"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("benchmark_flows", "benchmark_reductions", "benchmark_calibres"),
        numbers=at.numbers("benchmark_flows"),
    params:
        benchmark=config["benchmark"],
    log:
        **at.logs("benchmark", "benchmark_flows"),


use rule job as benchmark_reference with:
    input:
        code=at.code("studies.benchmark.reference"),
        alastruey=at.shipped("config/alastruey2007.tsv"),
    output:
        **at.tables("benchmark_reference"),
        numbers=at.numbers("benchmark_reference"),
    log:
        **at.logs("benchmark", "benchmark_reference"),


use rule job as draw_benchmark with:
    input:
        code=at.code("studies.benchmark.figures"),
        **at.tables(
            "benchmark_flows",
            "benchmark_reductions",
            "benchmark_calibres",
            "benchmark_reference",
        ),
    output:
        **at.figure("benchmark", "benchmark"),
    log:
        **at.logs("benchmark", "draw_benchmark"),


rule benchmark:
    input:
        products("benchmark"),
