title: A thermal fleet, hour by hour
description: Ten synthetic units in two zones, with start costs, minimum times, ramps and a spinning reserve.
currency: USD

scenarios:
  fleet:
    title: The fleet as it is
    model: dispatch
    inputs: resources/examples/commitment
    horizon: {hours: 48}
    solver: {gap: 0.001}  # stop once the cost is proven to be within 0.1 % of the least

  flexible-coal:
    title: With more flexible coal units
    extends: fleet
    set: {generators.coal_*.min_up_hours: 6, generators.coal_*.min_down_hours: 4}
    scale: {generators.coal_*.ramp_up_mw_per_hour: 2, generators.coal_*.ramp_down_mw_per_hour: 2}
