title: A region at 75 % clean power
description: Three synthetic zones with three lines and a standing fleet.
currency: EUR

scenarios:
  network:
    title: With new lines
    description: What to build and what to retire, if the two lines to the city may grow.
    model: expansion
    inputs: resources/examples/zones
    horizon: {annualise: true}  # the data has 13 weeks, which then stand for a year

  no-coast-line:
    title: Without a new line from the coast
    extends: network
    set: {lines.coast_city.max_mw: 200}  # what stands today
