rule certificates:
    """A proven bound for each channel of a chunk, which all methods share."""
    input:
        channels=jobs.reads("certify", "results/cache/channels/*/*.npz"),
        due=jobs.trigger("certify"),
    output:
        certificates="results/cache/certificates/{point}/{chunk}.npz",
        record="results/cache/certificates/{point}/{chunk}.json",
    log:
        "results/logs/certify/{point}/{chunk}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        title=jobs.title("certify"),
    message:
        "Certificates for {params.title}"
    run:
        jobs.run("certify", wildcards, log, shell("env -0 | base64", read=True))


rule certified_tables:
    """A study's currents as shares of their certificates. It runs only for a study that plots that."""
    input:
        table=jobs.reads(
            "certified_tables", "results/tables/{name}/realizations.parquet"
        ),
        certificates=jobs.reads(
            "certified_tables", "results/cache/certificates/*/*.npz"
        ),
        due=jobs.trigger("certified_tables"),
    output:
        realizations="results/certificates/{name}/realizations.parquet",
        summary="results/certificates/{name}/summary.parquet",
        csv="results/certificates/{name}/summary.csv",
        record="results/provenance/certificates/{name}.json",
    log:
        "results/logs/certified_tables/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=10,
    message:
        "Certified tables of {wildcards.name}"
    run:
        jobs.run(
            "certified_tables", wildcards, log, shell("env -0 | base64", read=True)
        )
