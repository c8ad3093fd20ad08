title: A plan for any weather
description: Solar, wind, biogas and two stores, on three synthetic weather years.
currency: EUR

scenarios:
  single:
    title: Planned on one year
    model: expansion
    inputs: resources/examples/years
    horizon: {years: 2021}

  # `design` fixes every size, and only operation is optimised.
  tested:
    title: That plan, in all three years
    extends: single
    horizon: {years: 2021-2023}
    design: single

  # `ranges` finds the least and the most of a technology among all plans of nearly the same cost.
  robust:
    title: Planned on all three years
    extends: single
    horizon: {years: 2021-2023}
    ranges: {slack: 0.05, of: [wind, battery]}
