# Three synthetic weather years: `snakemake --cores 2 --configfile config/years.yaml`.
# docs/years.md explains the keys.

results_dir: results/years

scenarios:
  # One design for all three years.
  robust:
    model: expansion
    inputs: resources/examples/years
    horizon: {years: 2021-2023}

  # A design for each year by itself.
  single:
    extends: robust
    sweep: {years: 2021-2023}

  # Each of those designs, operated in all three years.
  tested:
    extends: robust
    design: single

  # How much and how little of each technology fits within 5 % of the least cost?
  options:
    extends: robust
    horizon: {years: 2022}
    ranges: {slack: 0.05}
