"""A user's text: as it comes from a file, and as it goes into a page."""

import re

MAX_BYTES = 2**20


def decoded(content: bytes) -> str:
    """Return a text file's content. Without a byte order mark it is UTF-8, or else Windows-1252, as Excel saves it.

    Latin-1 takes any bytes, so the result never rests on a package that guesses encodings.
    """
    from bs4.dammit import UnicodeDammit

    text = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252", "latin-1"]).unicode_markup or ""
    # Pasting from a web page brings no-break spaces, and some editors leave tabs at the ends of lines.
    return re.sub(r"[ \t]+(?=\r|\n|$)", "", text.replace("\u00a0", " "))


def as_markdown(text: str) -> str:
    """Return a user's text on one line, so that Markdown shows it as it is, also in the cell of a table."""
    return re.sub(r"([\\`*_<>\[\]&$|#!~])", r"\\\1", " ".join(text.split()))
