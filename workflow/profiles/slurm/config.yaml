# snakemake --profile workflow/profiles/slurm
# It needs the extra `slurm`. docs/cluster.md explains what is asked for.
executor: slurm
jobs: 100
local-cores: 2
# Each attempt asks for twice the memory.
retries: 2
latency-wait: 60
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
