"""Small programs for the solver layer's tests."""

import numpy as np
import pyomo.environ as pyo

from gridloom.solving.compile.marks import mark_design, mark_policy
from gridloom.solving.compile.model import compile_model


def island(demand, sun, solar_cost=10.0, store_cost=1.0, fuel=5.0, max_solar=None, max_fuel=None, years=1):
    """Solar, a cyclic store that keeps 80 % of what it takes, and fuel with a limit on its sum."""
    count = len(demand)
    model = pyo.ConcreteModel()
    model.steps = pyo.Set(initialize=range(count))
    model.solar = pyo.Var(bounds=(0, max_solar))
    model.size = pyo.Var(bounds=(0, None))
    mark_design(model.solar, model.size)
    for name in ("output", "burn", "charge", "discharge", "level"):
        model.add_component(name, pyo.Var(model.steps, bounds=(0, None)))

    @model.Constraint(model.steps)
    def weather(m, t):
        return m.output[t] <= float(sun[t]) * m.solar

    @model.Constraint(model.steps)
    def full(m, t):
        return m.level[t] <= m.size

    @model.Constraint(model.steps)
    def carry(m, t):
        previous = t - 1 if t % (count // years) else t - 1 + count // years
        return m.level[t] == m.level[previous] + 0.8 * m.charge[t] - m.discharge[t]

    @model.Constraint(model.steps)
    def balance(m, t):
        return m.output[t] + m.burn[t] + m.discharge[t] - m.charge[t] == float(demand[t])

    burnt = sum(model.burn.values())
    if max_fuel is not None:
        model.cap = pyo.Constraint(expr=burnt <= max_fuel)
        mark_policy(model.cap)
    model.cost = pyo.Objective(expr=solar_cost * model.solar + store_cost * model.size + fuel * burnt + 7)
    return compile_model(model)


def days(count, demand=8.0, **keys):
    """One step of sun and one of night in each day."""
    return island(np.full(2 * count, demand), np.tile([1.0, 0.0], count), **keys)


def weather(seed, steps=60, unit=1.0, **keys):
    random = np.random.default_rng(seed)
    sun = np.maximum(random.uniform(-0.5, 1, steps), 0)
    return island(unit * random.uniform(1, 10, steps), sun, **keys)
