"""Give HiGHS a scenario whole, less any charge-or-discharge binaries. The cost is only a bound."""

import json
import sys

from gridloom.api import scenario_of
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.solving.methods.disjunctions import without_lazy
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

keys = json.loads(sys.argv[1])
scenario = scenario_of(keys.pop("model"), keys.pop("inputs"), keys)
model = MODELS[scenario.model]
case = make_case(read_dataset(scenario.inputs, model.schema), model.schema, scenario)
run = Run(options=scenario.solver.options)
program = model.load().build(case).program(run)
outcome = solve_whole(without_lazy(program), run)
print(json.dumps({"status": outcome.status, "objective": None, "bound": outcome.bound}))
