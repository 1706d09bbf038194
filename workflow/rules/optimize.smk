rule optimize:
    """A surface and a waveform for each channel of a chunk."""
    input:
        channels=jobs.reads("optimize", "results/cache/channels/*/*.npz"),
        due=jobs.trigger("optimize"),
    output:
        designs="results/cache/designs/{point}/{chunk}.npz",
        record="results/cache/designs/{point}/{chunk}.json",
    log:
        "results/logs/optimize/{point}/{chunk}.log",
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        title=jobs.title("optimize"),
    message:
        "Designs for {params.title}"
    run:
        jobs.run("optimize", wildcards, log, shell("env -0 | base64", read=True))


rule timing:
    """How long a study's solves take. It runs only for a study that plots that."""
    input:
        channels=jobs.reads("timing", "results/cache/channels/*/*.npz"),
        due=jobs.trigger("timing"),
    output:
        times="results/timing/{name}.parquet",
        record="results/provenance/timing/{name}.json",
    log:
        "results/logs/timing/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "Timing {wildcards.name}"
    run:
        jobs.run("timing", wildcards, log, shell("env -0 | base64", read=True))


rule probe:
    """A few SDPs, solved by both back ends."""
    input:
        due=jobs.trigger("probe"),
    output:
        rows="results/cache/probes/{sample}.rows.json",
        record="results/cache/probes/{sample}.json",
    log:
        "results/logs/probe/{sample}.log",
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "A sample of SDPs"
    run:
        jobs.run("probe", wildcards, log, shell("env -0 | base64", read=True))
