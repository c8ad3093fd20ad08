from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.postprocess import postprocess

run_job(snakemake, postprocess)
