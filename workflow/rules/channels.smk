rule channels:
    """A chunk of channel realizations, drawn from their seeds or read from a file."""
    input:
        due=jobs.trigger("channels"),
    output:
        channels="results/cache/channels/{point}/{chunk}.npz",
        record="results/cache/channels/{point}/{chunk}.json",
    log:
        "results/logs/channels/{point}/{chunk}.log",
    # All else waits for channels, so drawing them last would leave cores idle.
    priority: 2
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        title=jobs.title("channels"),
    message:
        "Channels for {params.title}"
    run:
        jobs.run("channels", wildcards, log, shell("env -0 | base64", read=True))


# A module's `prefix:` or remote storage would have changed this path.
jobs.require_in_results(rules.channels.output.channels)
