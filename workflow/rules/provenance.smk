rule archive:
    """One zip of the whole run, which `bdris-wpt verify` checks. It lists Snakemake's environment, so it runs there."""
    input:
        results=jobs.reads("archive", "results/*"),
        due=jobs.trigger("archive"),
    output:
        bundle="results/archive/bdris-wpt.zip",
        record="results/provenance/archive.json",
    log:
        "results/logs/archive.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=30,
    message:
        "Archive"
    run:
        jobs.run("archive", wildcards, log, shell("env -0 | base64", read=True))


rule verify:
    """Compare this run with results/published/."""
    input:
        summary="results/tables/summary.parquet",
        claims="results/claims/claims.csv",
    log:
        "results/logs/verify.log",
    localrule: True
    message:
        "Comparing with the published run"
    run:
        jobs.call(log, compare_with_published, input.summary, input.claims)


rule publish:
    """Copy this run to results/published/."""
    input:
        jobs.planned(results_to_publish),
    log:
        "results/logs/publish.log",
    localrule: True
    message:
        "Publishing"
    run:
        jobs.call(log, publish, jobs.plan)


rule prune:
    """Remove the files in results/cache/ that neither this config nor any study here uses."""
    log:
        "results/logs/prune.log",
    localrule: True
    params:
        locked_since_s=jobs.cache_locked(),
    message:
        "Pruning"
    run:
        jobs.call(log, prune, jobs.plan, params.locked_since_s)
