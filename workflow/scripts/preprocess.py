from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.data import preprocess

run_job(snakemake, preprocess)
