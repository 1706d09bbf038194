"""The examples in each release's docs. documented-examples.zip has their code, and that release's examples/."""

import itertools
import re
import shutil
import zipfile
from pathlib import Path

from pages import blocks_in, run_blocks

from bdris_wpt.project import PROJECT

STORED = zipfile.Path(Path(__file__).with_name("documented-examples.zip"))
RELEASES = list(STORED.iterdir())


def _program(root, page, languages):
    """Return a page's blocks, and the examples that it runs. `verify` may now end in 3, as the changelog says."""
    blocks = [
        (language, re.sub(r"(?m)^(bdris-wpt verify \S+).*", r"\1 || test $? = 3", code))
        for language, code in blocks_in(root / page, languages)
    ]
    files = (root / "examples").iterdir() if "examples/plugins.yaml" in repr(blocks) else []
    return blocks, sorted((file.name, file.read_text()) for file in files if file.is_file())


def _worth_running(blocks, followed):
    """Leave out a command that has run in this folder, unless the block before it has saved another file."""
    for before, block in itertools.pairwise([None, *blocks]):
        follows_new_file = before and before not in followed and before[1].startswith("# ")
        if block[0] != "sh" or block not in followed or follows_new_file:
            yield block


def follow_released(page, folder, languages="yaml|sh|python", after_todays=True):
    """Follow each release's version of a page in this folder, unless the same has been followed."""
    known = [_program(PROJECT, page, languages)]
    followed = list(known[0][0]) if after_todays else []
    versions = [release for release in RELEASES if (release / page).exists()]
    assert versions
    for release in versions:
        blocks, examples = program = _program(release, page, languages)
        if program in known:
            continue
        known.append(program)
        if examples:
            shutil.rmtree(folder / "examples")
            (folder / "examples").mkdir()
        for name, text in examples:
            (folder / "examples" / name).write_text(text)
        run_blocks(blocks if examples else list(_worth_running(blocks, followed)), folder)
        followed += blocks
