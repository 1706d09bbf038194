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
        realizations=TABLES.output("realizations"),
        summary=TABLES.output("summary"),
        csv=report(
            TABLES.output("csv"),
            caption="../report/summary.rst",
            category=PLAN.category,
            subcategory="Tables",
            labels={"table": "{name}"},
        ),
        tones=TABLES.output("tones"),
        convergence=TABLES.output("convergence"),
        record=TABLES.record,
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
        gain_of=TABLES.param("gain_of"),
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
        realizations=PAPER_TABLES.output("realizations"),
        summary=PAPER_TABLES.output("summary"),
        convergence=PAPER_TABLES.output("convergence"),
        solver_agreement=PAPER_TABLES.output("solver_agreement"),
        record=PAPER_TABLES.record,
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
            CLAIMS.output("page"),
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "page"},
        ),
        table=report(
            CLAIMS.output("table"),
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "table"},
        ),
        baseline=CLAIMS.output("baseline"),
        timing=CLAIMS.output("timing"),
        agreement=CLAIMS.output("agreement"),
        record=CLAIMS.record,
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
