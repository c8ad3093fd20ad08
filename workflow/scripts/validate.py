from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.data import validate

run_job(snakemake, validate)
