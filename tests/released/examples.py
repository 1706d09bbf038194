"""The examples in each release's docs. documented-examples.zip has their code, and that release's examples/."""

import re
import shutil
import zipfile
from pathlib import Path

from pages import blocks_in, follow

from bdris_wpt.project import PROJECT

STORED = zipfile.Path(Path(__file__).with_name("documented-examples.zip"))
RELEASES = list(STORED.iterdir())


def _program(root, page, languages):
    """Return a page's code, and the examples that it runs. `verify` may now end in 3, as the changelog says."""
    code = re.sub(r" \|\| echo .exit status \$\?.", "", repr(blocks_in(root / page, languages)))
    files = (root / "examples").iterdir() if "examples/plugins.yaml" in code else []
    return code, sorted((file.name, file.read_text()) for file in files if file.is_file())


def follow_released(page, folder, languages="yaml|sh|python"):
    """Follow each release's version of a page in this folder, unless the same has been followed."""
    known = [_program(PROJECT, page, languages)]
    versions = [release for release in RELEASES if (release / page).exists()]
    assert versions
    for release in versions:
        if (program := _program(release, page, languages)) not in known:
            known.append(program)
            if program[1]:
                shutil.rmtree(folder / "examples")
                (folder / "examples").mkdir()
            for name, text in program[1]:
                (folder / "examples" / name).write_text(text)
            upgraded = re.sub(r"(?m)^bdris-wpt verify \S+$", r"\g<0> || test $? = 3", (release / page).read_text())
            (folder / "released.md").write_text(upgraded)
            follow(folder / "released.md", folder, languages)
