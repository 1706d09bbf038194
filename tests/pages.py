"""Follow a page of the manual in a folder, as its reader would. It needs only the installed package.

A block whose first line is a comment with a file's name is saved. Other `sh` and `python` blocks run, and a `text`
block must be part of what the last one printed.
"""

import os
import re
import subprocess
import sys
from pathlib import Path


def blocks_in(page, languages):
    return re.findall(rf"^```({languages})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def follow(page, folder, languages="yaml|sh|python|text"):
    """Return what the last block printed."""
    return run_blocks(blocks_in(page, languages), folder)


def run_blocks(blocks, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    assert blocks
    for language, code in blocks:
        if name := re.match(r"# (\S+\.(?:py|yaml))\n", code):
            (folder / name[1]).write_text(code)
        elif language == "text":
            assert code in printed, f"The page says:\n{code}but this was printed:\n{printed}"
        else:
            command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            printed = done.stderr + done.stdout
            assert done.returncode == 0, code + printed
    return printed


if __name__ == "__main__":
    follow(*map(Path, sys.argv[1:]))
