from snakemake.utils import min_version

min_version("9.27")

from bdris_wpt.pipeline.rules import Workflow

# config/config.yaml with Snakemake's `config` laid over it. All of it is checked before any job starts.
PLAN = Workflow(workflow, config)


report: "workflow/report/workflow.rst"


wildcard_constraints:
    name=r"[A-Za-z0-9_-]+",
    point=r"[\w-]+",
    sample=r"[\w-]+",
    chunk=r"\d+-\d+",


rule figures:
    """The paper's figures, their companions and their tables."""
    default_target: True
    input:
        PLAN.target("figures"),


rule studies:
    """The config's studies, or the examples if it names none."""
    input:
        PLAN.target("studies"),


rule claims:
    """The paper's claims, tested on the tables."""
    input:
        PLAN.target("claims"),


rule certify:
    """How close the designs of Figs. 2 and 3 are to the global optimum."""
    input:
        PLAN.target("certify"),


rule validate:
    """Other authors' set-ups, with our results beside their published values."""
    input:
        PLAN.target("validation"),


rule robustness:
    """The claims about the currents, tested under other assumptions."""
    input:
        PLAN.target("robustness"),


# In each rule, `due` is renewed when the outputs disagree with their `record`, and `stamp` goes into the new record.
# The script is the stage's module in src/bdris_wpt/pipeline/stages/, which also names the outputs.
include: "workflow/rules/channels.smk"
include: "workflow/rules/optimize.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/certify.smk"
include: "workflow/rules/suites.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/provenance.smk"
