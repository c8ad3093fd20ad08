from gridloom.pipeline.job import run_job

run_job(snakemake, "ends")
