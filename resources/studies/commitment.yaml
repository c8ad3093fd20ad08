title: Two weeks of a thermal fleet
description: Ten synthetic units in two zones, with start costs, minimum times, ramps and a spinning reserve.
currency: USD

scenarios:
  fleet:
    title: The fleet as it is
    model: dispatch
    inputs: resources/examples/commitment
    solver: {gap: 0.01}  # stop once the cost is proven to be within 1 % of the least
