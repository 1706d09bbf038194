FIGURE = PLAN.stage("figure")


rule figure:
    """A study's figure, drawn from its table alone."""
    input:
        table=FIGURE.input("table"),
        due=FIGURE.due,
    output:
        pdf=FIGURE.output("pdf"),
        png=report(
            FIGURE.output("png"),
            caption="../report/figure.rst",
            category=PLAN.category,
            subcategory="Figures",
            labels={"figure": "{name}"},
        ),
        csv=FIGURE.output("csv"),
        record=FIGURE.record,
    log:
        "results/logs/figures/{name}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        layout=FIGURE.param("layout"),
        style=FIGURE.param("style"),
        caption=PLAN.caption,
        stamp=FIGURE.stamp,
    message:
        "Figure {wildcards.name}"
    script:
        FIGURE.script
