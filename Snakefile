import sys

from snakemake.utils import min_version

min_version("9.12")

from bdris_wpt.archive.pack.plan import archive_job
from bdris_wpt.pipeline.snakemake.rules import Jobs
from bdris_wpt.results.prune import prune
from bdris_wpt.results.publish import article_sources, publish, results_to_publish
from bdris_wpt.results.published_run import compare_with_published

# The jobs that config/config.yaml implies, with Snakemake's `config` laid over it. The rules ask it for:
#
#   jobs.results(GROUP)         results/figures/{name}.* and results/tables/{name}/* for each study of the group.
#   jobs.reads(STAGE, PATTERN)  The files of that pattern which this job needs. The config decides which they are.
#   jobs.trigger(STAGE)          A small file that is rewritten when the job's outputs no longer match its `record`,
#                               which holds the checksums, the parameters and a digest of the code. That makes it run.
#   jobs.run(STAGE, ...)        Runs src/bdris_wpt/pipeline/stages/STAGE.py in a process of its own. It is handed the
#                               variables of the rule's shell, so that it has the rule's threads and conda environment.
jobs = Jobs(config, workflow, archive=archive_job)


report: "workflow/report/workflow.rst"


wildcard_constraints:
    name=r"[A-Za-z0-9_-]+",  # of a figure or study
    point=r"[\w-]+",  # such as sdr-fully-M16-N8-b7b0e77b, which ends in a digest of all that it depends on
    chunk=r"\d+-\d+",  # a run of realizations, such as 0-200
    sample=r"[\w-]+",


rule figures:
    """The paper's figures, their companions and their tables."""
    input:
        jobs.results("figures"),
        "results/tables/summary.parquet",


rule studies:
    """The figures and tables of the config's studies, or of the examples if it names none."""
    input:
        jobs.results("studies", "examples"),


rule claims:
    """The paper's claims, tested on the tables."""
    input:
        "results/claims/claims.md",


rule certify:
    """How close the designs of Figs. 2 and 3 are to the global optimum."""
    input:
        jobs.results("certified"),


rule validate:
    """Other authors' set-ups, with our results beside their published values."""
    input:
        jobs.results("validation"),
        "results/validation/validation.csv",


rule robustness:
    """The claims about the currents, tested under other assumptions."""
    input:
        jobs.results("robustness"),
        "results/robustness/robustness.md",


# From the channels to a figure:
include: "workflow/rules/channels.smk"
include: "workflow/rules/optimize.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
# Beyond the figures:
include: "workflow/rules/claims.smk"
include: "workflow/rules/certify.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/article.smk"
