# Snakemake applies this after any other profile, so it holds nothing that a site might set.
rerun-incomplete: true
# The Snakefile judges params, inputs and code by their content, and tells Snakemake through times.
rerun-triggers: mtime
max-checksum-file-size: 0
scheduler: greedy
