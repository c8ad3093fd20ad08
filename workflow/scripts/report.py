from gridloom.pipeline.job import run_job
from gridloom.pipeline.jobs.report import report

run_job(snakemake, report)
