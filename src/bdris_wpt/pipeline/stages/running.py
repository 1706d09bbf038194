"""Run a stage as a rule's script. The record is written last, so it vouches for the outputs."""

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError, InputWarning
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.environment import Revision, environment, peak_memory_mb
from bdris_wpt.pipeline.provenance.records import Record, Stamp, write_versioned
from bdris_wpt.plugins.reads import require_mentioned_files_named

if TYPE_CHECKING:
    from bdris_wpt.pipeline.provenance.origin import Origin


def run_script(stage: Callable[..., None], snakemake: Any) -> None:
    """Call the stage with the rule's inputs, outputs and params, each by its name."""
    with Path(snakemake.log[0]).open("w") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    inputs = {name: list(map(Path, files)) for name, files in snakemake.input.items() if name != "due"}
    outputs = {name: Path(file) for name, file in snakemake.output.items()}
    params = {name: value for name, value in snakemake.params.items() if name != "caption"}
    _print_input_warnings()
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # held back while the job started
        run_recorded(stage, inputs, outputs, **params)
    except KeyboardInterrupt:
        sys.exit("Error: interrupted")
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: out of memory; use fewer --cores, or fewer elements or tones")


def _print_input_warnings() -> None:
    """Show each warning about a user's input once, on the terminal. All others go to the job's log."""
    show_as_usual = warnings.showwarning
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_as_usual(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"Warning: {message}", flush=True)

    warnings.showwarning = show


def run_recorded(
    stage: Callable[..., None],
    inputs: dict[str, list[Path]],
    outputs: dict[str, Path],
    stamp: tuple[Stamp, Revision, "Origin | None"] | None = None,
    **params: object,
) -> None:
    """Run a stage, and then write its record. A job with a `stamp` has its `record` among the outputs."""
    results = {name: path for name, path in outputs.items() if name != "record"}
    read = _checksums([path for paths in inputs.values() for path in paths] if stamp else [])
    started = time.process_time()
    stage(**inputs, **results, **params)
    require_mentioned_files_named()
    if stamp:
        cost = {"cpu_time_s": round(time.process_time() - started, 3), "peak_memory_mb": round(peak_memory_mb())}
        written = _checksums(sorted(results.values(), key=str))  # the order of the job's digest
        known, revision, origin = stamp
        content = vars(
            Record(**vars(known), inputs=read, outputs=written, environment=environment(revision), cost=cost)
        )
        if origin:
            content["origin"] = vars(origin) | {"date": datetime.now(UTC).isoformat(timespec="microseconds")}
        write_versioned(outputs["record"], content)


def _checksums(paths: list[Path]) -> dict[str, str]:
    return {path.relative_to(RESULTS).as_posix(): sha256_of(path) for path in paths}
