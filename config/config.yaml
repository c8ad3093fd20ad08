# yaml-language-server: $schema=study.schema.json
# The example study: `gridloom run` solves it and writes results/index.html.
# config/README.md explains every key, and resources/examples/README.md the data.

title: One example of each model
description: Costs, loads and prices are synthetic, and describe no real system.
currency: USD
results_dir: results

scenarios:
  expansion:
    title: Generators and batteries for one zone
    description: Which should be built? A whole year, hour by hour.
    model: expansion
    inputs: resources/examples/expansion

  # `extends` starts from another scenario. A sweep makes one case of each combination: here 2 × 2.
  expansion-sweep:
    title: Carbon and battery prices
    extends: expansion
    sweep:
      set: {parameters.co2_price_per_t: [0, 150]}
      scale: {storage.battery.capex_per_mwh: [0.6, 1]}

  storage:
    title: Storage for 95 % clean energy
    description: Which sites and storage technologies reach it in four weeks of October?
    model: storage
    inputs: resources/examples/storage
    # `annualise` weighs these weeks' operation as a year against the fixed costs.
    horizon: {start: 6552, hours: 672, annualise: true}

  # The comparison draws the cost against the target.
  procurement:
    title: Hourly matching
    description: Which contracts match a buyer's load in four weeks of October?
    model: procurement
    inputs: resources/examples/procurement
    horizon: {start: 6552, hours: 672, annualise: true}  # hourly: averaged steps would overstate the match
    sweep:
      set: {parameters.target: [0.7, 0.8, 0.9, 0.95, 0.98]}

  dispatch:
    title: A week on an island
    description: How should its fleet, battery and desalination plant run?
    model: dispatch
    inputs: resources/examples/dispatch
    horizon: {hours: 168}
    solver: {gap: 0.001}  # stop once the cost is proven to be within 0.1 % of the least

  microgrid:
    title: A microgrid for two buildings
    description: Which fuel cells, solar, batteries and tanks should they install? The grid fails on day two.
    model: microgrid
    inputs: resources/examples/microgrid
    horizon: {hours: 48, annualise: true}
    solver: {time_limit: 60}  # at the limit, the best design so far is returned with its bound
