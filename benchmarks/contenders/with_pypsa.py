"""State an `expansion` data set in PyPSA, solve it with HiGHS, and print the answer as JSON.

It covers the columns that the benchmarks' cases use. The run compares its cost with Gridloom's.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import pypsa

Row = dict[str, Any]

scenario = json.loads(sys.argv[1])
folder, solver = Path(scenario["inputs"]), scenario.get("solver", {})
network = pypsa.Network()
sunk: list[float] = []  # PyPSA charges capital on what stands already, too
same_size: list[tuple[str, str, float]] = []  # one link's size is the other's times this


def rows(name: str) -> list[Row]:
    """Without their blank cells."""
    if not (folder / f"{name}.csv").exists():
        return []
    table = pd.read_csv(folder / f"{name}.csv", index_col="name")
    for path, value in scenario.get("set", {}).items():
        of_table, row, column = path.split(".")
        if of_table == name:
            table.loc[slice(None) if row == "*" else row, column] = value
    return [row.dropna().to_dict() for _, row in table.reset_index().iterrows()]


def annuity(row: Row) -> float:
    rate, years = row["discount_rate"], row["lifetime_years"]
    return rate / (1 - (1 + rate) ** -years) if rate else 1 / years


def sizing(row: Row, unit: str, size: str = "p_nom", per: float = 1.0) -> Row:
    capital, existing = row[f"capex_per_{unit}"] * annuity(row), row.get(f"existing_{unit}", 0.0)
    sunk.append(capital * existing)
    return {
        f"{size}_extendable": True,
        f"{size}_min": 0.0 if row.get("can_retire") else existing / per,
        f"{size}_max": row.get(f"max_{unit}", math.inf) / per,
        "capital_cost": (capital + row.get(f"fixed_om_per_{unit}_year", 0.0)) * per,
    }


def add_generator(unit: Row) -> None:
    fuel = unit.get("fuel_cost_per_mwh", 0.0) + series.get(unit.get("fuel_price"), 0.0)
    network.add("Carrier", unit["name"], co2_emissions=unit.get("co2_t_per_mwh_fuel", 0.0))
    network.add(
        "Generator",
        unit["name"],
        bus=unit.get("zone", "zone"),
        carrier=unit["name"],
        efficiency=unit.get("efficiency", 1.0),
        p_max_pu=series.get(unit.get("profile"), 1.0),
        marginal_cost=fuel / unit.get("efficiency", 1.0) + unit.get("variable_om_per_mwh", 0.0),
        **sizing(unit, "mw"),
    )


def add_store(unit: Row) -> None:
    name, zone, running = unit["name"], unit.get("zone", "zone"), unit.get("variable_om_per_mwh", 0.0)
    inward = unit.get("charge_efficiency", unit["round_trip_efficiency"] ** 0.5)
    outward = unit["round_trip_efficiency"] / inward
    if "duration_hours" in unit:
        network.add(
            "StorageUnit",
            name,
            bus=zone,
            max_hours=unit["duration_hours"],
            p_min_pu=-1.0 if unit.get("can_charge", True) else 0.0,
            efficiency_store=inward,
            efficiency_dispatch=outward,
            standing_loss=unit.get("self_discharge_per_hour", 0.0),
            inflow=series.get(unit.get("inflow"), 0.0),
            marginal_cost=running,
            cyclic_state_of_charge=True,
            **sizing(unit, "mwh", per=unit["duration_hours"]),
        )
        return
    network.add("Bus", name)
    network.add("Store", name, bus=name, e_cyclic=True, **sizing(unit, "mwh", "e_nom"))
    network.add("Link", f"{name} in", bus0=zone, bus1=name, efficiency=inward, p_nom_extendable=True)
    # A link is measured where it starts.
    costs = {"capital_cost": unit["discharge_capex_per_mw"] * annuity(unit), "marginal_cost": running}
    costs = {key: cost * outward for key, cost in costs.items()}
    network.add(
        "Link", f"{name} out", bus0=name, bus1=zone, efficiency=outward, p_nom_extendable=True, **costs
    )
    same_size.append((f"{name} in", f"{name} out", outward))


def add_line(line: Row) -> None:
    name, start, end, kept = line["name"], line["from_zone"], line["to_zone"], 1 - line["loss"]
    network.add("Link", name, bus0=start, bus1=end, efficiency=kept, **sizing(line, "mw"))
    network.add("Link", f"{name} back", bus0=end, bus1=start, efficiency=kept, p_nom_extendable=True)
    same_size.append((f"{name} back", name, 1.0))


def tie_sizes(network: pypsa.Network, _: Any) -> None:
    for one, other, factor in same_size:
        size = network.model["Link-p_nom"]
        network.model.add_constraints(size.at[one] - factor * size.at[other] == 0, name=f"{one} size")


parquet = folder / "timeseries.parquet"
series = pd.read_parquet(parquet) if parquet.exists() else pd.read_csv(folder / "timeseries.csv")
horizon = scenario.get("horizon", {})
series = series.iloc[horizon.get("start", 0) :][: horizon.get("hours")]
network.set_snapshots(series.index)
if horizon.get("annualise"):
    network.snapshot_weightings[["objective", "generators"]] = 8760 / len(series)

parameters = {row["name"]: row["value"] for row in rows("parameters") if "value" in row}
for zone in rows("zones") or [{"name": "zone", "demand": "demand_mw"}]:
    name, demand = zone["name"], series[zone["demand"]]
    network.add("Bus", name)
    network.add("Load", name, bus=name, p_set=demand)
    if price := parameters.get("lost_load_cost_per_mwh"):
        limits = {"p_nom": demand.max(), "p_max_pu": demand / demand.max()}
        network.add("Generator", f"{name} lost", bus=name, marginal_cost=price, **limits)
for table, add in (("generators", add_generator), ("storage", add_store), ("lines", add_line)):
    for row in rows(table):
        add(row)
if "co2_cap_t" in parameters:
    cap = {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": parameters["co2_cap_t"]}
    network.add("GlobalConstraint", "cap", type="primary_energy", **cap)

options = {"threads": solver.get("threads", 1)} | solver.get("options", {})
_, status = network.optimize(
    solver_name="highs", solver_options=options, io_api="direct", extra_functionality=tie_sizes
)
cost = network.objective - sum(sunk) if status == "optimal" else None
print(json.dumps({"status": status, "objective": cost, "bound": cost}))
