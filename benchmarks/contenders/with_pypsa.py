"""State an `expansion` data set in PyPSA, solve it with PyPSA's defaults, and print the answer as JSON."""

import json
import math
import sys
from pathlib import Path

import pandas as pd
import pypsa


def annuity(row: pd.Series) -> float:
    rate, years = row["discount_rate"], row["lifetime_years"]
    return rate / (1 - (1 + rate) ** -years) if rate else 1 / years


scenario = json.loads(sys.argv[1])
folder = Path(scenario["inputs"])
tables = {name: pd.read_csv(folder / f"{name}.csv", index_col="name") for name in ("generators", "storage")}
series = pd.read_csv(folder / "timeseries.csv", index_col="time", parse_dates=True)
for path, value in scenario.get("set", {}).items():
    table, row, column = path.split(".")
    tables[table].loc[slice(None) if row == "*" else row, column] = value

network = pypsa.Network()
network.set_snapshots(series.index)
network.add("Bus", "zone")
network.add("Load", "demand", bus="zone", p_set=series["demand_mw"])
for name, unit in tables["generators"].iterrows():
    network.add(
        "Generator",
        name,
        bus="zone",
        p_nom_extendable=True,
        p_nom_max=math.inf if pd.isna(unit["max_mw"]) else unit["max_mw"],
        p_max_pu=1.0 if pd.isna(unit["profile"]) else series[unit["profile"]],
        capital_cost=unit["capex_per_mw"] * annuity(unit) + unit["fixed_om_per_mw_year"],
        marginal_cost=unit["fuel_cost_per_mwh"] / unit["efficiency"] + unit["variable_om_per_mwh"],
    )
for name, unit in tables["storage"].iterrows():
    network.add(
        "StorageUnit",
        name,
        bus="zone",
        p_nom_extendable=True,
        max_hours=unit["duration_hours"],
        capital_cost=unit["capex_per_mwh"] * annuity(unit) * unit["duration_hours"],
        efficiency_store=unit["round_trip_efficiency"] ** 0.5,
        efficiency_dispatch=unit["round_trip_efficiency"] ** 0.5,
        standing_loss=unit["self_discharge_per_hour"],
        cyclic_state_of_charge=True,
    )
_, status = network.optimize(solver_name="highs", solver_options={"threads": 1})
print(json.dumps({"status": status, "objective": network.objective, "bound": network.objective}))
