"""Alter any one file so that its meaning changes, and mend the checksums: `--strict` refuses it by name."""

import os
import re
import zlib

import numpy as np
import pytest

pytestmark = pytest.mark.xdist_group("review")
# Together they match every file. One of each is drawn; BDRIS_WPT_SEED draws others.
KINDS = (
    r"src/.*",
    r"(?!src/|results/|inputs/|config/|README|installed|ro-crate|SHA256SUMS).*",
    "README.md",
    "installed.txt",
    "ro-crate-metadata.json",
    "config/config.yaml",
    "inputs/.*",
    "results/manifest.json",
    "results/cache/channels/.*",
    "results/cache/designs/.*",
    "results/cache/probes/.*",
    "results/timing/.*",
    r"results/tables/[^/]*\.parquet",
    r"results/tables/.*/.*\.parquet",
    r"results/figures/.*\.csv",
    r"results/(?!figures/).*\.csv",
    r"results/.*\.md",
    r"results/.*\.tex",
    r"results/.*\.png",
    r"results/.*\.pdf",
)


def alter_number(text, rng, pattern=rb"\d+"):
    """Raise the first digit of one number."""
    starts = [match.start(match.lastindex or 0) for match in re.finditer(pattern, text)]
    at = rng.choice(starts)
    return text[:at] + b"%d" % (int(text[at : at + 1]) % 9 + 1) + text[at + 1 :]


def alter_table(table, rng):
    column, row = rng.choice(list(table)), rng.integers(max(len(table), 1))
    how = rng.choice(["cell", "cell", "cell", "column", "row"]) if len(table) else "column"
    if how != "cell":
        return table.drop(columns=column) if how == "column" else table.drop(index=row).reset_index(drop=True)
    cells = list(table[column])
    if isinstance(cell := cells[row], str | bool):
        cells[row] = cell + "x" if isinstance(cell, str) else not cell
    else:
        cells[row] = np.nan_to_num(cell, posinf=0, neginf=0) * 2 + 1
    return table.assign(**{column: cells})


def alter_arrays(arrays, rng):
    key = rng.choice(list(arrays))
    values = arrays[key].copy()
    # Of a history, the tables hold the length and the last entry. The entries before that are the author's word.
    at = np.isfinite(values[0]).sum() - 1 if key == "history" else rng.integers(values.size)
    values.flat[at] = "stalled" if values.dtype.kind == "U" else values.flat[at] * 2 + 1
    return {key: values}


def alter(forgery, name, rng):
    content = forgery[name]
    if name.endswith((".parquet", ".csv")):
        forgery.put_table(name, alter_table(forgery.table(name), rng))
    elif name.endswith(".npz"):
        forgery.edit_arrays(name, lambda arrays: alter_arrays(arrays, rng))
    elif name.endswith(".png"):
        forgery.paint(name, *rng.integers(100, size=2))
    elif name.endswith(".pdf"):
        page = re.search(rb"\nstream\n(.*?)\nendstream\n", content, re.DOTALL)[1]
        forgery.put(
            name, content.replace(page, zlib.compress(alter_number(zlib.decompress(page), rng, rb"([\d.]+) l\n")))
        )
    elif name == "results/manifest.json":
        forgery.put(name, alter_number(content, rng, rb'"(?:power_dbm|elements|seed|stop|realizations)": (\d)'))
    elif name == "ro-crate-metadata.json":
        forgery.replace(name, *rng.choice([("MIT License", "CC0"), ("text/csv", "text/html"), ("2501.", "2502.")]))
    elif name.startswith(("results/", "config/", "installed")):
        forgery.put(name, alter_number(content, rng, rb"(?<![\w.-])\d"))
    else:
        forgery.put(name, content + b"\nseed = 1\n")


def test_the_kinds_cover_every_file(forgery):
    assert [name for name in forgery if sum(bool(re.fullmatch(kind, name)) for kind in KINDS) != 1] == ["SHA256SUMS"]


@pytest.mark.parametrize("kind", KINDS)
def test_any_altered_file_is_refused_by_name(forgery, verify, kind):
    rng = np.random.default_rng([int(os.environ.get("BDRIS_WPT_SEED", 0)), KINDS.index(kind)])
    name = str(rng.choice([name for name in sorted(forgery) if re.fullmatch(kind, name)]))
    alter(forgery, name, rng)
    succeeded, output = verify(forgery, "--strict")
    assert not succeeded, name
    assert name in output
    assert "does not match its checksum" not in output
