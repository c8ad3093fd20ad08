# `gridloom run` solves this study and writes results/index.html. data/README.md describes the data.

scenarios:
  # How much solar and battery should an office buy, and when does that pay back?
  site:
    model: microgrid
    inputs: resources/examples/site
    horizon: {step_hours: 0.25}  # the meter's steps, on which peaks are billed

  # What if batteries were a third cheaper?
  cheap-battery:
    extends: site
    scale: {parameters.battery_capex_per_kwh: 0.67, parameters.battery_capex_per_kw: 0.67}
