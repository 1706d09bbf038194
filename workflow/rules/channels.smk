rule channels:
    """A chunk of channel realizations."""
    input:
        unpack(PLAN.inputs("channels", "cache/channels/{digest}/{chunk}.json")),
    output:
        channels="results/cache/channels/{digest}/{chunk}.npz",
        record="results/cache/channels/{digest}/{chunk}.json",
    log:
        "results/logs/channels/{digest}/{chunk}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    message:
        "Channels {wildcards.chunk} ({wildcards.digest})"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'
