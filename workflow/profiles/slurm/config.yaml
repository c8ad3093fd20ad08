# snakemake --profile workflow/profiles/slurm
# It needs the extra `slurm`. docs/cluster.md explains what is asked for.
executor: slurm
jobs: 100
local-cores: 2
# Each attempt asks for twice the memory.
retries: 2
latency-wait: 60
# So many short jobs share one place in the queue, and run in turn.
group-components: {short: 8, short-given: 8, short-ends: 8}
resources: {lane: 1}
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
