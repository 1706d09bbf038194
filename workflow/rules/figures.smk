FIGURE = PLAN.stage("figure")


rule figure:
    """A study's figure, drawn from its table alone."""
    input:
        table=FIGURE.input("table"),
        due=FIGURE.due,
    output:
        pdf="results/figures/{name}.pdf",
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category=PLAN.category,
            subcategory="Figures",
            labels={"figure": "{name}"},
        ),
        csv="results/figures/{name}.csv",
        record="results/provenance/figures/{name}.json",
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
