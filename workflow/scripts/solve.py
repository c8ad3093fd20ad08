from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.solve import solve

run_job(snakemake, solve)
