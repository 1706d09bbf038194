from snakemake.utils import min_version

min_version("9.27")

from bdris_wpt.pipeline.workflow import Workflow
from bdris_wpt.project import PROJECT

# config/config.yaml, then each --configfile, then --config: checked here, before any job starts.
PLAN = Workflow(
    workflow.basedir,
    workflow.overwrite_configfiles,
    workflow.config_settings.config,
)
ENVIRONMENT = str(PROJECT / "environment.yml")


report: "workflow/report/workflow.rst"


wildcard_constraints:
    name=r"[A-Za-z0-9_-]+",
    digest=r"[0-9a-f]+",
    chunk=r"\d+-\d+",


rule figures:
    """The paper's figures, their companions and their tables."""
    default_target: True
    input:
        PLAN.target("figures"),
    message:
        "The figures are in results/figures/, and their tables in results/tables/."


rule studies:
    """The config's studies, or the examples if it names none."""
    input:
        PLAN.target("studies"),
    message:
        "The figures are in results/figures/, and their tables in results/tables/."


rule claims:
    """The paper's claims, tested on the tables."""
    input:
        PLAN.target("claims"),
    message:
        "The verdicts are in results/claims/claims.md."


include: "workflow/rules/channels.smk"
include: "workflow/rules/optimize.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/provenance.smk"
