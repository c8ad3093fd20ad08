title: Solar and a battery for an office
description: A synthetic meter download and a synthetic tariff.
currency: USD

scenarios:
  site:
    title: At today's prices
    model: microgrid
    inputs: resources/examples/site
    horizon: {step_hours: 0.25}  # the meter's steps, on which peaks are billed
