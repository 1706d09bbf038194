CERTIFY = PLAN.stage("certify")
CERTIFIED_TABLES = PLAN.stage("certified_tables")


rule certificates:
    """A proven bound for each channel of a chunk, which all methods share."""
    input:
        channels=CERTIFY.input("channels"),
        due=CERTIFY.due,
    output:
        certificates=CERTIFY.output("certificates"),
        record=CERTIFY.record,
    log:
        "results/logs/certify/{point}/{chunk}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        problem=CERTIFY.param("problem"),
        realizations=CERTIFY.param("realizations"),
        stamp=CERTIFY.stamp,
    message:
        "Certificates {wildcards.point}, {wildcards.chunk}"
    script:
        CERTIFY.script


rule certified_tables:
    """A study's currents as shares of their certificates. It runs only for a study that plots that."""
    input:
        solves=CERTIFIED_TABLES.input("solves"),
        certificates=CERTIFIED_TABLES.input("certificates"),
        due=CERTIFIED_TABLES.due,
    output:
        realizations=CERTIFIED_TABLES.output("realizations"),
        summary=CERTIFIED_TABLES.output("summary"),
        csv=CERTIFIED_TABLES.output("csv"),
        record=CERTIFIED_TABLES.record,
    log:
        "results/logs/certified_tables/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        entries=CERTIFIED_TABLES.param("entries"),
        baselines=CERTIFIED_TABLES.param("baselines"),
        stamp=CERTIFIED_TABLES.stamp,
    message:
        "Certified tables of {wildcards.name}"
    script:
        CERTIFIED_TABLES.script
