from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.data import admit

run_job(snakemake, admit)
