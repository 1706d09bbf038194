rule figure:
    """A study's figure, drawn from one of its tables, and from its times or certificates if it plots those."""
    input:
        table=jobs.reads("figure", "results/tables/{name}/*.parquet"),
        times=jobs.reads("figure", "results/timing/{name}.parquet"),
        certificates=jobs.reads("figure", "results/certificates/{name}/summary.parquet"),
        due=jobs.trigger("figure"),
    output:
        pdf="results/figures/{name}.pdf",
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category=jobs.category,
            subcategory="Figures",
            labels={"figure": "{name}"},
        ),
        csv="results/figures/{name}.csv",
        tex="results/figures/{name}.tex",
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
        caption=jobs.caption,
    message:
        "Figure {wildcards.name}"
    run:
        jobs.run("figure", wildcards, log, shell("env -0 | base64", read=True))


rule numbers:
    """The numbers that a study names, as LaTeX macros."""
    input:
        tables=jobs.reads("numbers", "results/tables/{name}/*.parquet"),
        times=jobs.reads("numbers", "results/timing/{name}.parquet"),
        certificates=jobs.reads(
            "numbers", "results/certificates/{name}/summary.parquet"
        ),
        due=jobs.trigger("numbers"),
    output:
        tex="results/figures/{name}.numbers.tex",
        record="results/provenance/numbers/{name}.json",
    log:
        "results/logs/numbers/{name}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Macros of {wildcards.name}"
    run:
        jobs.run("numbers", wildcards, log, shell("env -0 | base64", read=True))


rule picture:
    """What a picture shows: the first realization's surface, or its field, at each point."""
    input:
        table=jobs.reads("picture", "results/tables/{name}/realizations.parquet"),
        chunks=jobs.reads("picture", "results/cache/*/*/*.npz"),
        due=jobs.trigger("picture"),
    output:
        picture="results/tables/{name}/picture.parquet",
        record="results/provenance/pictures/{name}.json",
    log:
        "results/logs/pictures/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=30,
    message:
        "Picture of {wildcards.name}"
    run:
        jobs.run("picture", wildcards, log, shell("env -0 | base64", read=True))
