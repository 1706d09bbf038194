rule test_claims:
    """A verdict on each claim, under both methods."""
    input:
        tables=jobs.reads("claims", "results/tables/methods_*/realizations.parquet"),
        samples=jobs.reads("claims", "results/cache/probes/*.rows.json"),
        due=jobs.trigger("claims"),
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
    message:
        "Claims"
    run:
        jobs.run("claims", wildcards, log, shell("env -0 | base64", read=True))


rule robustness_table:
    """A verdict on each claim under each assumption."""
    input:
        tables=jobs.reads(
            "robustness", "results/tables/robustness_*/realizations.parquet"
        ),
        due=jobs.trigger("robustness"),
    output:
        table="results/robustness/robustness.csv",
        page="results/robustness/robustness.md",
        record="results/provenance/robustness.json",
    log:
        "results/logs/robustness.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Claims by assumption"
    run:
        jobs.run("robustness", wildcards, log, shell("env -0 | base64", read=True))


rule validation_table:
    """A row for each published value, with whether ours agrees, and the figure of the measured board."""
    input:
        tables=jobs.reads("validation", "results/tables/validation_*/summary.parquet"),
        due=jobs.trigger("validation"),
    output:
        table="results/validation/validation.csv",
        pdf="results/validation/board.pdf",
        png="results/validation/board.png",
        record="results/provenance/validation.json",
    log:
        "results/logs/validation.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Cited values"
    run:
        jobs.run("validation", wildcards, log, shell("env -0 | base64", read=True))
