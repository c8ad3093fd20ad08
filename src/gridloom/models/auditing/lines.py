"""The checks of lines."""

from functools import partial

import numpy as np

from gridloom.models.auditing.audit import column_of, yearly_share
from gridloom.models.auditing.books import Books


def check_lines(books: Books) -> None:
    case, lines = books.case, books.case.tables["lines"]
    if lines.empty:
        return
    of = partial(column_of, lines)
    power, most = books.capacity("power", lines), of("existing_mw")
    added = power - of("existing_mw")
    if "capex_per_mw" in lines:
        grows = ~np.isnan(of("capex_per_mw"))
        most = np.where(grows, of("max_mw"), most)
        capital = of("capex_per_mw") * yearly_share(of("discount_rate"), of("lifetime_years")) * added
        books.enter(lines["name"], capital=np.where(grows, capital, 0))
    books.within("line size", power, of("existing_mw"), most)
    back = np.where(np.isnan(of("reverse_mw")), of("existing_mw"), of("reverse_mw")) + added
    carried = np.zeros(power.shape)
    for way, limit, source, sink in (("forward", power, "from", "to"), ("reverse", back, "to", "from")):
        flow = books.steps("flows", f"{way}_mw", lines["name"])
        books.within("line limit", flow, 0, case.profiles("lines", f"{way}_profile") * limit)
        books.taken += books.in_zones(lines, flow, f"{source}_zone")
        books.given += books.in_zones(lines, flow * (1 - of("loss")), f"{sink}_zone")
        carried += books.energy(flow)
    books.enter(lines["name"], flow=of("flow_cost_per_mwh") * carried)
