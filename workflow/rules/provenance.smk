rule archive:
    """One zip of the whole run, which `bdris-wpt verify` checks."""
    input:
        unpack(PLAN.inputs("archive")),
    output:
        bundle="results/archive/bdris-wpt.zip",
        record="results/provenance/archive.json",
    log:
        "results/logs/archive.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=30,
    message:
        "Archive"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule verify:
    """Compare this run with results/published/."""
    input:
        unpack(PLAN.inputs("verify")),
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Comparing with the published run"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule publish:
    """Make this run the one in results/published/."""
    input:
        unpack(PLAN.inputs("publish")),
    log:
        "results/logs/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Publishing"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'


rule prune:
    """Remove the stored channels and designs that this config does not use."""
    input:
        unpack(PLAN.inputs("prune")),
    log:
        "results/logs/prune.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Pruning"
    shell:
        '"$BDRIS_WPT_PYTHON" -P -m bdris_wpt.pipeline.stages {input.order:q} 2>{log:q}'
