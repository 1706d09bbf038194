rule optimize:
    """A surface and a waveform for each channel of a chunk."""
    input:
        unpack(PLAN.inputs("optimize", "cache/designs/{digest}/{chunk}.json")),
    output:
        designs="results/cache/designs/{digest}/{chunk}.npz",
        record="results/cache/designs/{digest}/{chunk}.json",
    log:
        "results/logs/optimize/{digest}/{chunk}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "Designs {wildcards.chunk} ({wildcards.digest})"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule probe:
    """A few SDPs, solved by both back ends."""
    input:
        unpack(PLAN.inputs("probe", "cache/probes/{kind}/{digest}.json")),
    output:
        rows="results/cache/probes/{kind}/{digest}.rows.json",
        record="results/cache/probes/{kind}/{digest}.json",
    log:
        "results/logs/probe/{kind}/{digest}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=60,
    message:
        "SDP sample for {wildcards.kind} ({wildcards.digest})"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'
