from gridloom.pipeline import hooks
from gridloom.pipeline.fingerprints import code_key
from gridloom.reports import LIBRARY
from gridloom.stages.hashes import library_version

# The study is validated here. Jobs get only what they need to find it.
plan = hooks.plan_study(workflow)
paths = plan.paths
if workflow.is_main_process:
    plan.notice_new_titles()
config.clear()
config.update(study=plan.origin, results_dir=str(paths.root), models=plan.models)

ENVIRONMENT = "../envs/gridloom.yaml"


report: "../report/workflow.rst"


wildcard_constraints:
    scenario=r"[^\W_][\w.+-]*",
    source=r"\w+-[0-9a-f]+",
    key=r"[0-9a-f]+",


def solution_of(wildcards):
    return plan.solution(wildcards.scenario)


def design_of(wildcards):
    designer = plan.study.members[wildcards.scenario].designer
    return [plan.solution(designer)] if designer else []


def ends_of(wildcards):
    name = wildcards.scenario
    if not plan.scenarios[name].ranges:
        return []
    checkpoints.ends.get(scenario=name, key=plan.ranges_key(name))
    return [paths.end(name, key) for key in plan.ends(name)]


def code_of(stage):
    return lambda wildcards: code_key(stage, plan.scenarios[wildcards.scenario].model)
