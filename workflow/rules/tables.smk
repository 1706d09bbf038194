rule tables:
    """A study's tables, with every current recomputed from its stored design."""
    input:
        channels=jobs.reads("tables", "results/cache/channels/*/*.npz"),
        designs=jobs.reads("tables", "results/cache/designs/*/*.npz"),
        due=jobs.trigger("tables"),
    output:
        realizations="results/tables/{name}/realizations.parquet",
        summary="results/tables/{name}/summary.parquet",
        tones="results/tables/{name}/tones.parquet",
        convergence="results/tables/{name}/convergence.parquet",
        csv=report(
            "results/tables/{name}/summary.csv",
            caption="../report/summary.rst",
            category=jobs.category,
            subcategory="Tables",
            labels={"table": "{name}"},
        ),
        record="results/provenance/tables/{name}.json",
    log:
        "results/logs/tables/{name}.log",
    # More waits for tables than for a figure.
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "Tables of {wildcards.name}"
    run:
        jobs.run("tables", wildcards, log, shell("env -0 | base64", read=True))


rule paper_tables:
    """The tables of all the paper's figures, joined."""
    input:
        tables=jobs.reads("paper_tables", "results/tables/*/*.parquet"),
        samples=jobs.reads("paper_tables", "results/cache/probes/*.rows.json"),
        due=jobs.trigger("paper_tables"),
    output:
        realizations="results/tables/realizations.parquet",
        summary="results/tables/summary.parquet",
        convergence="results/tables/convergence.parquet",
        solver_agreement="results/tables/solver_agreement.parquet",
        record="results/provenance/paper_tables.json",
    log:
        "results/logs/paper_tables.log",
    priority: 1
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Joint tables"
    run:
        jobs.run("paper_tables", wildcards, log, shell("env -0 | base64", read=True))
