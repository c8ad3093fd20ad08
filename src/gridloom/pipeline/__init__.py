"""The stages as Snakemake runs them: which files there are, when each is stale, and the jobs."""
