OPTIMIZE = PLAN.stage("optimize")
TIMING = PLAN.stage("timing")
PROBE = PLAN.stage("probe")


rule optimize:
    """A surface and a waveform for each channel of a chunk. A point is like sdr-fully-M16-N8-b7b0e77b."""
    input:
        channels=OPTIMIZE.input("channels"),
        due=OPTIMIZE.due,
    output:
        designs=OPTIMIZE.output("designs"),
        record=OPTIMIZE.record,
    log:
        "results/logs/optimize/{point}/{chunk}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        experiment=OPTIMIZE.param("experiment"),
        realizations=OPTIMIZE.param("realizations"),
        stamp=OPTIMIZE.stamp,
    message:
        "Designs {wildcards.point}, {wildcards.chunk}"
    script:
        OPTIMIZE.script


rule timing:
    """How long a study's solves take. It runs only for a study that plots that."""
    input:
        channels=TIMING.input("channels"),
        due=TIMING.due,
    output:
        times=TIMING.output("times"),
        record=TIMING.record,
    log:
        "results/logs/timing/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        entries=TIMING.param("entries"),
        stamp=TIMING.stamp,
    message:
        "Timing {wildcards.name}"
    script:
        TIMING.script


rule probe:
    """A few SDPs, solved by both back ends."""
    input:
        due=PROBE.due,
    output:
        rows=PROBE.output("rows"),
        record=PROBE.record,
    log:
        "results/logs/probe/{sample}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        probe=PROBE.param("probe"),
        stamp=PROBE.stamp,
    message:
        "SDP sample {wildcards.sample}"
    script:
        PROBE.script
