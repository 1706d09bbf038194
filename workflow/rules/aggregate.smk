rule tables:
    """A study's tables, with every current recomputed from its stored design."""
    input:
        unpack(PLAN.inputs("tables")),
    output:
        realizations="results/tables/{name}/realizations.parquet",
        summary="results/tables/{name}/summary.parquet",
        csv=report(
            "results/tables/{name}/summary.csv",
            caption="../report/summary.rst",
            category=PLAN.category,
            subcategory="Tables",
            labels={"table": "{name}"},
        ),
        tones="results/tables/{name}/tones.parquet",
        convergence="results/tables/{name}/convergence.parquet",
        record="results/provenance/tables/{name}.json",
    log:
        "results/logs/tables/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "Tables of {wildcards.name}"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule paper_tables:
    """The tables of all the paper's figures, joined."""
    input:
        unpack(PLAN.inputs("paper_tables")),
    output:
        realizations="results/tables/realizations.parquet",
        summary="results/tables/summary.parquet",
        convergence="results/tables/convergence.parquet",
        solver_agreement="results/tables/solver_agreement.parquet",
        record="results/provenance/paper_tables.json",
    log:
        "results/logs/paper_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Joint tables"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule test_claims:
    """A verdict on each claim, under both methods."""
    input:
        unpack(PLAN.inputs("claims")),
    output:
        page=report(
            "results/claims/claims.md",
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "page"},
        ),
        table=report(
            "results/claims/claims.csv",
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "table"},
        ),
        baseline="results/claims/baseline.csv",
        timing="results/tables/sdp_timing.parquet",
        record="results/provenance/claims.json",
    log:
        "results/logs/claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Claims: results/claims/claims.md"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'
