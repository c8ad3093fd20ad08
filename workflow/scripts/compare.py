from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.compare import compare

run_job(snakemake, compare)
