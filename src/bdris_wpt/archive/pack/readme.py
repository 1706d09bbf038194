"""The archive's README. All of it follows from the manifest, so `verify` can write it again."""

from typing import Any

from bdris_wpt.archive.members import TERMS
from bdris_wpt.base.text import as_markdown
from bdris_wpt.pipeline.provenance.environment import describe
from bdris_wpt.pipeline.provenance.manifest import Manifest
from bdris_wpt.project import PAPER, PAPER_URL

_SUMMARIES = {
    "claims": "[The claims page](results/claims/claims.md) has a verdict on each of the paper's claims.\n",
    "validation": "[One table](results/validation/validation.csv) sets our results beside published values.\n",
    "robustness": "[One page](results/robustness/robustness.md) tests the claims under other assumptions.\n",
}


def readme_text(manifest: Manifest) -> str:
    """Return the README of an archive."""
    records = manifest.records.values()
    studies = manifest.config["figures"] | manifest.config["studies"]
    left_out = "\n".join(f"- {words[0].upper()}{words[1:]}." for words in manifest.left_out)
    software = "".join(f"- {line}\n" for line in describe([record.environment for record in records]))
    return f"""# A run of bdris-wpt

This archive holds one run of bdris-wpt, an independent reproduction of [*{PAPER}*]({PAPER_URL}).
It has the figures, and the tables, designs, channels, [config](config/config.yaml) and source behind them.
It was packed on {manifest.date}.

## How to check it

With your own installation of bdris-wpt, which runs no code from the archive:

```sh
bdris-wpt verify bdris-wpt.zip{"" if manifest.is_quick_to_solve else " --sample all"}
```

That draws every channel again from its seed, solves the designs again, recomputes every current, and makes every table
and figure again. The solves took their author {manifest.solving_time_s / 60:.1f} CPU minutes.

{_outcome(manifest)}

Exit status 1 means that something differs. With another release, other versions than those in
[installed.txt](installed.txt) or another processor, a figure or a search can come out otherwise. That is named, and
the exit status is then 3.

In the unpacked folder, `bdris-wpt trace` with a figure's path shows where that figure came from. If you trust the
source in `src/`, `make {"figures" if manifest.config["figures"] else "studies"}` runs it from the seeds.

## Results

{"".join(_SUMMARIES.get(record.stage, "") for record in records)}\
{"".join(_figure(name, study) for name, study in studies.items())}
## Left out

{left_out or "No other study or rule was found in the author's folder."}

## Licence

{TERMS}

## Software

By the author's records, the {len(records)} jobs took {sum(record.cost["cpu_time_s"] for record in records):.1f} CPU \
seconds, with:

{software}"""


def _outcome(manifest: Manifest) -> str:
    """Return what `verify` gives for this very archive, on the software that packed it."""
    release = f"With bdris-wpt {manifest.environment['bdris_wpt']}"
    if not any(record.plugins for record in manifest.records.values()):
        return f"{release} it ends with **exit status 0**: every computed result is reproduced."
    return (
        f"{release} it ends with **exit status 3**: nothing differs, but some numbers cannot be reproduced. They come "
        "from the author's plug-ins, which lie in `inputs/` and are never run. The last lines name them."
    )


def _figure(name: str, study: dict[str, Any]) -> str:
    caption = as_markdown(study["caption"])
    if not study.get("figure", True):
        return f"\n### `{name}`\n\n[Table](results/tables/{name}/summary.csv). {caption}\n"
    return f"""
### `{name}`

![The figure {name}](results/figures/{name}.png)

[PDF](results/figures/{name}.pdf), [table](results/tables/{name}/summary.csv). {caption}
"""
