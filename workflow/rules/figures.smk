rule figure:
    """A study's figure, drawn from its table alone."""
    input:
        unpack(PLAN.inputs("figure")),
    output:
        pdf="results/figures/{name}.pdf",
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category=PLAN.category,
            subcategory="Figures",
            labels={"figure": "{name}"},
        ),
        record="results/provenance/figures/{name}.json",
    log:
        "results/logs/figures/{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        caption=PLAN.caption,
    message:
        "Figure: results/figures/{wildcards.name}.pdf"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'
