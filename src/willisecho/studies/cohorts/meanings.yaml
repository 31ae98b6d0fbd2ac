# What each number of this study is. docs/architecture.md explains the patterns.
<cohort>: {a: A, b: B, c: C}
cohort_<cohort>_subjects: number of virtual subjects in cohort <cohort>
