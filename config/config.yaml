# The example study: `snakemake --cores 2` solves it and writes results/index.html.
# config/README.md explains every key, and resources/examples/README.md the data.

results_dir: results

scenarios:
  # Which generators and batteries should one zone build? A whole year, hour by hour.
  expansion:
    model: expansion
    inputs: resources/examples/expansion

  # `extends` starts from another scenario. A sweep makes one case of each combination: here 2 × 2.
  expansion-sweep:
    extends: expansion
    sweep:
      set: {parameters.co2_price_per_t: [0, 150]}
      scale: {storage.battery.capex_per_mwh: [0.6, 1]}

  # Which sites and storage technologies supply 95 % clean energy?
  storage:
    model: storage
    inputs: resources/examples/storage
    # Four weeks from 1 October. `annualise` weighs their operation as a year against the fixed costs.
    horizon: {start: 6552, hours: 672, annualise: true}

  # Which contracts match a buyer's load hour by hour? The comparison draws the cost against the target.
  procurement:
    model: procurement
    inputs: resources/examples/procurement
    horizon: {start: 6552, hours: 672, annualise: true}  # hourly: averaged steps would overstate the match
    sweep:
      set: {parameters.target: [0.7, 0.8, 0.9, 0.95, 0.98]}

  # How should an island's fleet, battery and desalination plant run for a week?
  dispatch:
    model: dispatch
    inputs: resources/examples/dispatch
    horizon: {hours: 168}
    solver: {gap: 0.001}  # stop once the cost is proven to be within 0.1 % of the least

  # Which fuel cells, solar, batteries and tanks should two buildings install? The grid fails on day two.
  microgrid:
    model: microgrid
    inputs: resources/examples/microgrid
    horizon: {hours: 48, annualise: true}
    solver: {time_limit: 60}  # at the limit, the best design so far is returned with its bound
