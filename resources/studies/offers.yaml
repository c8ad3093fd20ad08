title: Clean power for every hour
description: Six synthetic offers of power and two of batteries, for a buyer with 100 MW of mean load.
currency: USD

scenarios:
  portfolio:
    title: Match 90 % of load, hour by hour
    model: procurement
    inputs: resources/examples/procurement
    solver: {gap: 0.001}
