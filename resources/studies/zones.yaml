# `gridloom run` solves this study and writes results/index.html. data/README.md describes the data.

scenarios:
  # Three zones, three lines and a standing fleet: what to build, and what to retire, for 75 % clean power?
  network:
    model: expansion
    inputs: resources/examples/zones
    horizon: {annualise: true}  # the data has 13 weeks, which then stand for a year

  # What are new lines worth? A row may be a pattern: these are the two lines to the city.
  no-new-lines:
    extends: network
    set: {lines.*_city.capex_per_mw: null, lines.*_city.max_mw: null}
