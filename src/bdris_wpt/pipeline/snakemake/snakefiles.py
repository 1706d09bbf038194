"""What the text of a Snakefile says: the files that it names, and the rules that a user has added."""

import re
from pathlib import Path

_NAMED = re.compile(r"""["']([^"'\n]+\.(?:smk|rst)|[^"'\n]*envs/[^"'\n]+\.yaml)["']""")
_CONFIGFILE = re.compile(r"""^\s*configfile:\s*["']([^"'\n]+)["']""", re.MULTILINE)
_OURS = re.compile(r"\bjobs\.(run|planned)\(")
_RULE = re.compile(r"^(?:rule|checkpoint) (\w+):(.*?)(?=^[^\s#]|\Z)", re.MULTILINE | re.DOTALL)


def workflow_files(snakefile: Path) -> list[Path]:
    """Return a Snakefile, and the rules, captions and environments that it names at any depth."""
    files = [snakefile.resolve()] if snakefile.is_file() else []
    for file in files:
        for path in ((file.parent / name).resolve() for name in _NAMED.findall(_rules_in(file))):
            if path.is_file() and path not in files:
                files.append(path)
    return files


def configfiles_in(snakefile: Path) -> list[Path]:
    """Return the files that its `configfile:` lines name in plain text."""
    return [Path(name) for name in _CONFIGFILE.findall(_whole_text(snakefile)) if Path(name).is_file()]


def uses_modules(snakefile: Path) -> bool:
    """Return whether it imports another workflow as a module."""
    return bool(re.search(r"^module \w+:", _whole_text(snakefile), re.MULTILINE))


def added_rules(folder: Path) -> list[str]:
    """Return the rules of a working folder that make something, and not through our `jobs`."""
    text = _whole_text(folder / "Snakefile") + _whole_text(folder / "workflow/Snakefile")
    return [name for name, body in _RULE.findall(text) if "output:" in body and not _OURS.search(body)]


def _whole_text(snakefile: Path) -> str:
    return "\n".join(map(_rules_in, workflow_files(snakefile)))


def _rules_in(file: Path) -> str:
    return "" if file.suffix in (".rst", ".yaml") else file.read_text(encoding="utf-8", errors="replace")
