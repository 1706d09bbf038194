"""Typeset the replication article from its template and the published run: python -m scripts.article FILE.pdf"""

import sys
from pathlib import Path

import typst

from bdris_wpt.project import PROJECT
from bdris_wpt.storage.atomic import write_bytes
from scripts.findings import rendered

TEMPLATE = "article.typ.jinja"


def typeset() -> bytes:
    """Return the PDF. It has no date and only Typst's own fonts, so the same tables give the same bytes."""
    source = "\n".join(rendered(TEMPLATE))
    return typst.compile(source.encode(), root=str(PROJECT), ignore_system_fonts=True)


if __name__ == "__main__":
    write_bytes(Path(sys.argv[1]), typeset())
