ARCHIVE = PLAN.stage("archive")
VERIFY = PLAN.stage("verify")
PUBLISH = PLAN.stage("publish")
PRUNE = PLAN.stage("prune")


rule archive:
    """One zip of the whole run, which `bdris-wpt verify` checks."""
    input:
        results=ARCHIVE.input("results"),
        due=ARCHIVE.due,
    output:
        bundle=ARCHIVE.output("bundle"),
        record=ARCHIVE.record,
    log:
        "results/logs/archive.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        contents=ARCHIVE.param("contents"),
        own_files=ARCHIVE.param("own_files"),
        stamp=ARCHIVE.stamp,
    message:
        "Archive"
    script:
        ARCHIVE.script


rule verify:
    """Compare this run with results/published/."""
    input:
        summary=VERIFY.input("summary"),
        claims=VERIFY.input("claims"),
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Comparing with the published run"
    script:
        VERIFY.script


rule publish:
    """Make this run the one in results/published/."""
    input:
        results=PUBLISH.input("results"),
    log:
        "results/logs/publish.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        parts=PUBLISH.param("parts"),
    message:
        "Publishing"
    script:
        PUBLISH.script


rule prune:
    """Remove the stored channels and designs that neither this config nor any study here uses."""
    log:
        "results/logs/prune.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=500,
        runtime=10,
    params:
        keep=PRUNE.param("keep"),
        started_s=PRUNE.param("started_s"),
    message:
        "Pruning"
    script:
        PRUNE.script
