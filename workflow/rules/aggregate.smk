TABLES = PLAN.stage("tables")
PAPER_TABLES = PLAN.stage("paper_tables")
CLAIMS = PLAN.stage("claims")


rule tables:
    """A study's tables, with every current recomputed from its stored design."""
    input:
        channels=TABLES.input("channels"),
        designs=TABLES.input("designs"),
        due=TABLES.due,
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
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        name=TABLES.param("name"),
        entries=TABLES.param("entries"),
        baselines=TABLES.param("baselines"),
        counted=TABLES.param("counted"),
        stamp=TABLES.stamp,
    message:
        "Tables of {wildcards.name}"
    script:
        TABLES.script


rule paper_tables:
    """The tables of all the paper's figures, joined."""
    input:
        each_realizations=PAPER_TABLES.input("each_realizations"),
        each_summary=PAPER_TABLES.input("each_summary"),
        each_convergence=PAPER_TABLES.input("each_convergence"),
        samples=PAPER_TABLES.input("samples"),
        due=PAPER_TABLES.due,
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
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        figures=PAPER_TABLES.param("figures"),
        with_history=PAPER_TABLES.param("with_history"),
        stamp=PAPER_TABLES.stamp,
    message:
        "Joint tables"
    script:
        PAPER_TABLES.script


rule test_claims:
    """A verdict on each claim, under both methods."""
    input:
        studies=CLAIMS.input("studies"),
        timings=CLAIMS.input("timings"),
        samples=CLAIMS.input("samples"),
        due=CLAIMS.due,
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
        agreement="results/claims/agreement.csv",
        record="results/provenance/claims.json",
    log:
        "results/logs/claims.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        stamp=CLAIMS.stamp,
    message:
        "Claims"
    script:
        CLAIMS.script
