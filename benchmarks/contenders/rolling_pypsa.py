"""Commit a fleet with PyPSA's rolling horizon, and print the cost of the joined schedule as JSON."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

SHORTAGE_COST, WINDOW, OVERLAP = 10_000, 48, 12

scenario = json.loads(sys.argv[1])
folder, horizon, solver = Path(scenario["inputs"]), scenario["horizon"], scenario["solver"]
units, plants, stores, lines, zones, carriers, curves = (
    pd.read_csv(folder / f"{name}.csv", index_col=0)
    for name in ("generators", "renewables", "storage", "lines", "zones", "carriers", "fuel_curves")
)
series = pd.read_csv(folder / "timeseries.csv", index_col="time", parse_dates=True)
series = series.iloc[horizon["start"] :].head(horizon["hours"])

network = pypsa.Network()
network.set_snapshots(series.index)
for zone, demand in zones["demand"].items():
    network.add("Bus", zone)
    network.add("Load", zone, bus=zone, p_set=series[demand])
    network.add("Generator", f"shortage {zone}", bus=zone, p_nom=1e5, marginal_cost=SHORTAGE_COST)
    network.add("Generator", f"excess {zone}", bus=zone, p_nom=1e5, p_min_pu=-1, p_max_pu=0)
network.add(
    "Link",
    lines.index,
    bus0=lines["from_zone"],
    bus1=lines["to_zone"],
    p_nom=lines["existing_mw"],
    p_min_pu=-1,
)
for name, plant in plants.iterrows():
    most = series[plant["profile"]]
    least = most * (not plant["curtailable"])
    network.add(
        "Generator", name, bus=plant["zone"], p_nom=plant["capacity_mw"], p_max_pu=most, p_min_pu=least
    )
network.add(
    "StorageUnit",
    stores.index,
    bus=stores["zone"],
    p_nom=stores["discharge_mw"],
    p_min_pu=-stores["charge_mw"] / stores["discharge_mw"],
    max_hours=stores["energy_mwh"] / stores["discharge_mw"],
    efficiency_store=stores["charge_efficiency"],
    efficiency_dispatch=stores["discharge_efficiency"],
)
low, high = (
    ends.loc[units.index] for ends in (curves.groupby(level=0).first(), curves.groupby(level=0).last())
)
price, size = units["carrier"].map(carriers["cost_per_mwh"]), units["capacity_mw"]
marginal = price * (high["fuel_mw"] - low["fuel_mw"]) / (high["output_mw"] - low["output_mw"])
stand_by = price * low["fuel_mw"] - marginal * low["output_mw"]
network.add(
    "Generator",
    units.index,
    bus=units["zone"],
    p_nom=size,
    p_min_pu=units["min_load"],
    p_init=units["min_load"] * size,
    committable=~units["must_run"],
    marginal_cost=marginal,
    stand_by_cost=stand_by,
    start_up_cost=units["start_cost"],
    min_up_time=units["min_up_hours"],
    min_down_time=units["min_down_hours"],
    up_time_before=1000,
    ramp_limit_up=(units["ramp_up_mw_per_hour"] / size).clip(upper=1),
    ramp_limit_down=(units["ramp_down_mw_per_hour"] / size).clip(upper=1),
    ramp_limit_start_up=np.maximum(units["start_limit_mw"] / size, units["min_load"]),
    ramp_limit_shut_down=np.maximum(units["stop_limit_mw"] / size, units["min_load"]),
)
network.optimize.optimize_with_rolling_horizon(
    horizon=WINDOW,
    overlap=OVERLAP,
    solver_name="highs",
    io_api="direct",
    solver_options={"threads": solver["threads"], "mip_rel_gap": solver["gap"], "output_flag": False},
)

output = network.generators_t.p
on = (output[units.index] > 1e-3).astype(int)
starts = on.diff().clip(lower=0).sum()
cost = output[units.index].sum() @ marginal + on.sum() @ stand_by + starts @ units["start_cost"]
cost += SHORTAGE_COST * output.filter(like="shortage").to_numpy().sum()
# Each window is optimal, which proves nothing of the whole. One that fails leaves its hours empty.
served = (output[units.index].sum(axis=1) > 0).all()
print(json.dumps({"status": "optimal" if served else "failed", "objective": cost, "bound": None}))
