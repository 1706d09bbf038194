"""The version, and where the workflow's files are: in the checkout, or in the wheel that carries them."""

from pathlib import Path

VERSION = "0.8.0"
PAPER = "Beyond Diagonal Reconfigurable Intelligent Surfaces for Multi-Carrier RF Wireless Power Transfer"
PAPER_URL = "https://arxiv.org/abs/2501.01787"

PACKAGE = Path(__file__).resolve().parent
CHECKOUT = None if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]
PROJECT = CHECKOUT or PACKAGE / "_project"

# The Snakefile that `bdris-wpt init` writes imports this name, so it stays.
SNAKEFILE = str(PROJECT / "Snakefile")
