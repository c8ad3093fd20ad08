from gridloom.pipeline import hooks
from gridloom.pipeline.resources import memory_mb, minutes
from gridloom.reports.library import LIBRARY
from gridloom.stages.hashes import library_version

# The study is validated here. Jobs get only what they need to find it.
plan = hooks.plan_study(workflow)
layout = plan.layout
config.clear()
config.update(study=plan.origin, results_dir=str(layout.root))

ENVIRONMENT = "../envs/gridloom.yaml"


report: "../report/workflow.rst"


wildcard_constraints:
    scenario=r"[^\W_][\w.+-]*",
    source=r"\w+-[0-9a-f]+",
    key=r"[0-9a-f]+",


def solution_of(wildcards):
    return plan.solution(wildcards.scenario)


def code_of(stage):
    return lambda wildcards: plan.code(stage, wildcards.scenario)


def memory_of(stage):
    return lambda wildcards, attempt: memory_mb(plan, stage, wildcards.scenario, attempt)


def runtime_of(stage):
    return lambda wildcards, attempt: minutes(plan, stage, wildcards.scenario, attempt)
