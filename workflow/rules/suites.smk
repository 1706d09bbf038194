VALIDATION = PLAN.stage("validation")
ROBUSTNESS = PLAN.stage("robustness")


rule validation_table:
    """A row for each published value, with whether ours agrees."""
    input:
        summaries=VALIDATION.input("summaries"),
        due=VALIDATION.due,
    output:
        table=VALIDATION.output("table"),
        record=VALIDATION.record,
    log:
        "results/logs/validation.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        studies=VALIDATION.param("studies"),
        values=VALIDATION.param("values"),
        stamp=VALIDATION.stamp,
    message:
        "Published values"
    script:
        VALIDATION.script


rule robustness_table:
    """A verdict on each claim under each assumption."""
    input:
        studies=ROBUSTNESS.input("studies"),
        due=ROBUSTNESS.due,
    output:
        table=ROBUSTNESS.output("table"),
        page=ROBUSTNESS.output("page"),
        record=ROBUSTNESS.record,
    log:
        "results/logs/robustness.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        assumptions=ROBUSTNESS.param("assumptions"),
        stamp=ROBUSTNESS.stamp,
    message:
        "Claims by assumption"
    script:
        ROBUSTNESS.script
