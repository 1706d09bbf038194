CHANNELS = PLAN.stage("channels")


rule channels:
    """A chunk of channel realizations."""
    input:
        due=CHANNELS.due,
    output:
        channels=CHANNELS.output("channels"),
        record=CHANNELS.record,
    log:
        "results/logs/channels/{point}/{chunk}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        model=CHANNELS.param("model"),
        realizations=CHANNELS.param("realizations"),
        stamp=CHANNELS.stamp,
    message:
        "Channels {wildcards.point}, {wildcards.chunk}"
    script:
        CHANNELS.script
