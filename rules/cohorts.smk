"""The source paper's cohorts A, B and C. A large one is simulated in shards, then joined."""

SHARD = at.path("cohorts/shards/{cohort}-{part}-of-{parts}.parquet")

# Counted for 12 scenarios and 6 variants. Any other count would give the same subjects.
SHARDS = {}
for name, groups in {"A": 12, "B": 12 * 6, "C": 12}.items():
    subjects = config["cohorts"][name]["per_class"] * groups
    parts = -(-subjects // config["cohorts"]["shard_subjects"])
    SHARDS[name] = expand(SHARD, cohort=name, part=range(1, parts + 1), parts=parts)


use rule job as simulate_shard with:
    input:
        code=at.code("studies.cohorts.shards"),
        source_model=SOURCE_MODEL,
    output:
        shard=SHARD,
    params:
        jitter=config["cohorts"]["jitter"],
        band=config["spectra"]["ripple"]["band_hz"],
        size=lambda wildcards: config["cohorts"][wildcards.cohort],
    wildcard_constraints:
        cohort="[ABC]",
        part=r"\d+",
        parts=r"\d+",
    # On two cores, a job that asks for both waits until nothing else is running.
    threads: lambda wildcards: 1 if wildcards.parts == "1" else 2
    log:
        **at.logs("cohorts", "simulate_shard-{cohort}-{part}-of-{parts}"),


use rule job as join_cohorts with:
    input:
        code=at.code("studies.cohorts.shards"),
        shards_a=SHARDS["A"],
        shards_b=SHARDS["B"],
        shards_c=SHARDS["C"],
    output:
        cohort_a=at.path("cohorts/A.parquet"),
        cohort_b=at.path("cohorts/B.parquet"),
        cohort_c=at.path("cohorts/C.parquet"),
        **at.tables("cohort_counts"),
        numbers=at.numbers("cohorts"),
    log:
        **at.logs("cohorts", "join_cohorts"),


rule cohorts:
    input:
        products("cohorts"),
