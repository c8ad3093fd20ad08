# What to ask of a cluster for a scenario. The figures are generous, and grow with each attempt.
# A case's size is its steps times its assets.
from math import ceil

# Up to this size, a case without a search over whole numbers takes seconds.
SHORT_SIZE, SHORT_LIMIT_S = 120_000, 120
SEARCHING = ("dispatch", "microgrid")


# Each job takes one lane. Where the profile allows a cluster job only one, its short jobs run in turn.
resource_scopes:
    lane="local",


checkpoint sizes:
    """Short jobs can be bundled only once validation has told the cases' sizes."""
    input:
        plan.next_check,
    output:
        temp(touch(paths.work / "sized")),
    log:
        paths.study_log("sizes"),
    localrule: True


def bundles():
    """Whether the profile asks for any. That is known only once this file has been read."""
    return bool(workflow.group_settings and workflow.group_settings.group_components)


def once_sized(files):
    def wanted(wildcards):
        if bundles() and plan.unchecked:
            checkpoints.sizes.get()
        return files

    return wanted


def is_short(name):
    scenario, size = plan.scenarios[name], plan.size(name).whole
    limit = scenario.solver.time_limit
    quick = limit <= SHORT_LIMIT_S if limit else scenario.model not in SEARCHING
    return quick and 0 < size <= SHORT_SIZE and scenario.solver.threads == 1


def group_of(stage):
    """A cluster job solves, audits and reports. It never holds a case together with one that waits for it."""

    def group(wildcards):
        name = wildcards.scenario
        depth = plan.depth(name)
        if stage == "results" and plan.scenarios[name].ranges:
            return "ranged"
        # A failure takes its whole bundle with it, so what was tried in vain before runs alone.
        log = f"end-{wildcards.key}" if stage == "end" else f"solve-{plan.keys[name]}"
        short = bundles() and depth < 2 and is_short(name) and not plan.was_tried(name, log)
        if stage == "end":
            return "short-ends" if short else None
        return ("short" if short else "scenario") + "-given" * depth

    return group


def threads_of(wildcards):
    return plan.scenarios[wildcards.scenario].solver.threads


def memory_mb(wildcards, attempt):
    return grown(1000 + 0.001 * plan.size(wildcards.scenario).whole, attempt)


def memory_to_solve(wildcards, attempt):
    scenario, size = plan.scenarios[wildcards.scenario], plan.size(wildcards.scenario)
    lean = scenario.solver.method == "auto" and scenario.model != "microgrid"
    return grown(1000 + (0.003 if lean else 0.009) * size.at_once + 0.001 * size.whole, attempt)


def minutes(wildcards, attempt):
    name = wildcards.scenario
    return grown((1 if is_short(name) else 5) + 2e-6 * plan.size(name).whole, attempt)


def minutes_to_solve(wildcards, attempt):
    name = wildcards.scenario
    scenario, size = plan.scenarios[name], plan.size(name)
    if limit := scenario.solver.time_limit:
        # A replay has a time limit of its own. None covers starting up, or storing the solution.
        return ceil(1.2 * limit * (1 + size.replayed) / 60) + 5 * attempt
    quick = scenario.solver.method == "auto" and scenario.model not in SEARCHING
    return grown((3 if is_short(name) else 20) + (2e-5 if quick else 1e-4) * size.whole, attempt)


def grown(amount, attempt):
    return ceil(amount) * 2 ** (attempt - 1)
