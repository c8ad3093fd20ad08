"""Solve an SDOM folder with SDOM and its default settings, and print the answer as JSON."""

import json
import math
import sys

import sdom

scenario = json.loads(sys.argv[1])
hours = scenario.get("horizon", {}).get("hours", 8760)
limit = scenario.get("solver", {}).get("time_limit")
model = sdom.initialize_model(sdom.load_data(scenario["inputs"]), n_hours=hours)
settings = sdom.get_default_solver_config_dict(solver_name="highs", executable_path="", time_limit=limit)
settings["options"]["threads"] = scenario.get("solver", {}).get("threads", 1)
try:
    results = sdom.run_solver(model, settings)
    status, cost = str(results.termination_condition), results.total_cost
except RuntimeError:  # how Pyomo says that time ran out before any solution
    status, cost = "no_solution", None
found = bool(cost) and math.isfinite(cost)
print(json.dumps({"status": status, "objective": cost if found else None, "bound": None}))
