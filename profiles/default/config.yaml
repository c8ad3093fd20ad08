# Snakemake finds this profile by itself, beside the Snakefile.

# A failed scenario must not cost the others their results.
keep-going: true
# After a kill, the same command carries on. Snakemake's lock would outlive its process, so the
# workflow takes one of its own on results_dir.
rerun-incomplete: true
nolock: true
# The default scheduler solves an integer program before each round of jobs.
scheduler: greedy
