"""Compare the current run with the published one."""

from pathlib import Path

from bdris_wpt.archive.migrate import Migration
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.manifest import MANIFEST
from bdris_wpt.project import PROJECT

# Room for one solve in 200 to end in another local optimum under another BLAS.
MEAN_TOLERANCE = 1e-3
_TIMED_CLAIM = "2"  # it depends on the machine
_CURRENTS = ["i_dc_mean_a", "i_dc_ci_low_a", "i_dc_ci_high_a", "upper_bound_mean_a"]


def compare_with_published(summary: str, claims: str) -> None:
    """Say that the means and the verdicts match, or raise an error that lists the differences."""
    import pandas as pd

    from bdris_wpt.analysis.tables.compare import table_differences

    published = next((root for root in (RESULTS / "published", PROJECT / "results/published") if root.is_dir()), None)
    if published is None:
        raise InputError("there is no results/published/ to compare with")
    then, now = map(pd.read_parquet, (published / "tables/summary.parquet", Path(summary)))
    settings = list(then.loc[:, :"realizations"].columns)
    if differences := table_differences(then[settings], now[settings], 0):
        raise InputError("the config is not the published one:\n  " + "\n  ".join(differences))

    migration = Migration(published / MANIFEST)
    then["i_dc_ci_low_a"] = migration.lower_ends(then["i_dc_ci_low_a"])
    left_out = [_TIMED_CLAIM, *migration.changed_claims]
    differences = table_differences(then[_CURRENTS], now[_CURRENTS], MEAN_TOLERANCE)
    tables = [pd.read_csv(path, dtype=str) for path in (published / "claims/claims.csv", Path(claims))]
    verdicts = [table.loc[~table["claim"].isin(left_out), ["claim", "method", "verdict"]] for table in tables]
    if differences := differences + table_differences(verdicts[0], verdicts[1], 0):
        raise InputError("this run differs from the published one:\n  " + "\n  ".join(differences))
    largest = (now["i_dc_mean_a"] / then["i_dc_mean_a"] - 1).abs().max()
    print(
        f"This run matches the published one: {len(now)} points within {largest:.1e} "
        f"(allowed: {MEAN_TOLERANCE:g}), and the {len(verdicts[0])} verdicts that do not rest on timings."
    )
