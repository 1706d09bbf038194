import os
from pathlib import Path
from typing import Annotated

import typer

# One core, for every process that a benchmark starts.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"


def main(
    solvers: Annotated[bool, typer.Option(help="Compare the routes to a design.")] = True,
    extensions: Annotated[bool, typer.Option(help="Time the designs beyond the paper's problem.")] = True,
    certificates: Annotated[bool, typer.Option(help="Measure the certificate.")] = True,
    rival: Annotated[Path | None, typer.Option(help="A Python file with another `certify`, to compare with.")] = None,
    workflow: Annotated[bool, typer.Option(help="Time the workflow from nothing.")] = True,
    limits: Annotated[bool, typer.Option(help="Try the corners of the limits on size, in 4 GB.")] = True,
    against: Annotated[Path | None, typer.Option(help="The Python of another installation, to compare with.")] = None,
    quick: Annotated[bool, typer.Option(help="Tiny sizes, to see that it runs.")] = False,
    out: Path = Path("results/benchmarks"),
) -> None:
    """Measure speed and memory. The literal route and the corners take most of the time."""
    import pandas as pd
    from tqdm import tqdm

    from bdris_wpt.storage.atomic import write_text
    from benchmarks.against import measure_against
    from benchmarks.certificates import cases as certificate_cases
    from benchmarks.certificates import measure_certificates
    from benchmarks.extensions import measure_extensions
    from benchmarks.limits import CORNERS, measure_corner
    from benchmarks.pictures import measure_pictures
    from benchmarks.report import draw, summarise
    from benchmarks.solvers import cases, measure
    from benchmarks.workflow import measure_workflow

    def publish(name: str, table: pd.DataFrame) -> None:
        write_text(out / f"{name}.csv", table.to_csv(index=False, float_format="%.4g"))
        print(table.to_string(index=False, float_format="{:.4g}".format))

    if solvers:
        summary = summarise(pd.DataFrame(row for case in tqdm(cases(quick), disable=None) for row in measure(*case)))
        publish("solvers", summary)
        draw(summary, out / "solvers.png")
    if extensions:
        publish("extensions", pd.DataFrame(measure_extensions(quick)))
        publish("pictures", pd.DataFrame(measure_pictures(quick)))
    if certificates:
        measured = (measure_certificates(*case, rival) for case in tqdm(certificate_cases(quick), disable=None))
        publish("certificates", pd.DataFrame(measured))
    if workflow:
        publish("workflow", pd.DataFrame(measure_workflow(quick)))
    if against:
        publish("against", pd.DataFrame(tqdm(measure_against(against, quick), disable=None)))
    if limits:
        publish("limits", pd.DataFrame(map(measure_corner, tqdm(CORNERS[1:2] if quick else CORNERS, disable=None))))


if __name__ == "__main__":
    typer.run(main)
