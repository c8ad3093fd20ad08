from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/preprocess.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/ranges.smk"
include: "workflow/rules/postprocess.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/compare.smk"


rule all:
    default_target: True
    input:
        rules.library.output,
        once_sized([*rules.compare.output, *plan.missing_files()]),
    localrule: True


onstart:
    hooks.start(plan, workflow)


onsuccess:
    hooks.finish(plan, succeeded=True)


onerror:
    hooks.finish(plan, succeeded=False)
