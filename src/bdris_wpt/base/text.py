"""A user's text: as it comes from a file, and as it goes into a page."""

import codecs
import re

MAX_BYTES = 2**20


def decoded(content: bytes) -> str:
    """Return a text file's content."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252")
    # Pasting from a web page brings no-break spaces, and some editors leave tabs at the ends of lines.
    return re.sub(r"[ \t]+(?=\r|\n|$)", "", text.replace("\u00a0", " "))


def as_markdown(text: str) -> str:
    """Return a user's text on one line, so that Markdown shows it as it is, also in the cell of a table."""
    return re.sub(r"([\\`*_<>\[\]&$|#!~])", r"\\\1", " ".join(text.split()))
