"""Solve one scenario, from its files to audited tables, and print the answer as JSON."""

import json
import sys

import gridloom

summary = gridloom.solve(**json.loads(sys.argv[1])).summary
print(json.dumps({key: summary[key] for key in ("status", "objective", "bound")}))
