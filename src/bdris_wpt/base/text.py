"""A user's text file."""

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
