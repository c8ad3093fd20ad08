"""Operate a given design in PyPSA, one year after another, and print the mean cost as JSON.

It covers the columns of years-us: generators without running costs, and stores. The network is made once.
"""

import json
import sys
from pathlib import Path

import pandas as pd
import pypsa

scenario = json.loads(sys.argv[1])
folder, years = Path(scenario["inputs"]), scenario["horizon"]["years"]
sizes = pd.read_csv(scenario["design"]).set_index(["asset", "quantity"])["value"]
series = pd.read_parquet(folder / "timeseries.parquet").set_index("time")
series = series[series.index.year.isin(years)]
price = pd.read_csv(folder / "parameters.csv", index_col="name")["value"]["lost_load_cost_per_mwh"]

network, fixed = pypsa.Network(), 0.0
network.set_snapshots(series.index)
network.add("Bus", "zone")
network.add("Load", "demand", bus="zone", p_set=series["demand_mw"])
peak = series["demand_mw"].max()
network.add(
    "Generator", "lost", bus="zone", p_nom=peak, p_max_pu=series["demand_mw"] / peak, marginal_cost=price
)
for unit in pd.read_csv(folder / "generators.csv").itertuples():
    size = sizes[unit.name, "power"]
    network.add("Generator", unit.name, bus="zone", p_nom=size, p_max_pu=series[unit.profile])
    fixed += unit.capex_per_mw * size / unit.lifetime_years
for unit in pd.read_csv(folder / "storage.csv").fillna(0).itertuples():
    energy = sizes[unit.name, "energy"]
    inward, outward = (
        energy / unit.duration_hours if unit.duration_hours else sizes[unit.name, f"{way}_power"]
        for way in ("charge", "discharge")
    )
    network.add(
        "StorageUnit",
        unit.name,
        bus="zone",
        p_nom=outward,
        p_min_pu=-inward / outward,
        max_hours=energy / outward,
        efficiency_store=unit.charge_efficiency,
        efficiency_dispatch=unit.round_trip_efficiency / unit.charge_efficiency,
        standing_loss=unit.self_discharge_per_hour,
        cyclic_state_of_charge=True,
    )
    power = unit.charge_capex_per_mw * inward + unit.discharge_capex_per_mw * outward
    fixed += (unit.capex_per_mwh * energy + power) / unit.lifetime_years

options, running, status = {"threads": 1} | scenario["solver"]["options"], 0.0, "optimal"
for year in years:
    steps = series.index[series.index.year == year]
    _, status = network.optimize(steps, solver_name="highs", solver_options=options, io_api="direct")
    if status != "optimal":
        break
    running += network.objective
cost = fixed + running / len(years) if status == "optimal" else None
print(json.dumps({"status": status, "objective": cost, "bound": cost}))
