# `gridloom run` solves this study and writes results/index.html. data/README.md describes the data.

scenarios:
  # Two weeks of ten units in two zones, with start costs, minimum times, ramps and a spinning reserve.
  fleet:
    model: dispatch
    inputs: resources/examples/commitment
    solver: {gap: 0.01}

  # What is a more flexible coal plant worth?
  flexible-coal:
    extends: fleet
    set: {generators.coal_*.min_up_hours: 4, generators.coal_*.min_down_hours: 4}
    scale: {generators.coal_*.ramp_up_mw_per_hour: 2, generators.coal_*.ramp_down_mw_per_hour: 2}

  # What does twice the reserve cost?
  more-reserve:
    extends: fleet
    scale: {timeseries.reserve_mw: 2}
