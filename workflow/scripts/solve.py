from gridloom.pipeline.job import run_job

run_job(snakemake, "gridloom.pipeline.jobs.solve:solve", also_imports=("gridloom.solving.entry",))
