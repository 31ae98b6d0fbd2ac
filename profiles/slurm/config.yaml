# Threads, memory and time stand on each rule. docs/clusters.md shows how to add your site's own.
executor: slurm
jobs: 50
latency-wait: 60
# The longest rules ask for this many threads at most, whatever the login node has.
cores: 64
