from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.compare import library

run_job(snakemake, library)
