title: A region at 75 % clean power
description: Three synthetic zones with three lines and a standing fleet.
currency: EUR

scenarios:
  network:
    title: At the expected prices
    description: What to build and what to retire, if the two lines to the city may grow.
    model: expansion
    inputs: resources/examples/zones
    horizon: {annualise: true}  # the data has 13 weeks, which then stand for a year

  dear-lines:
    title: If new lines cost twice as much
    extends: network
    scale: {lines.*_city.capex_per_mw: 2}  # a row may be a pattern: these are the two lines to the city
