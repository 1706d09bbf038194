# Each target sets up what it needs in .venv, from pinned versions. Pass Snakemake options as ARGS="...".
PYTHON ?= python3
BIN := .venv/bin
# Most installed modules are never imported. So pip compiles none, and Python keeps the bytecode of those that it loads.
PIP := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE
TARGETS := figures claims certify studies validate robustness archive verify publish prune

.PHONY: $(TARGETS) article docs resume test test-quick lint benchmarks published generated tutorial-figures pins

$(TARGETS): .venv/installed
	$(BIN)/snakemake $@ $(ARGS)

article: .venv/installed-article
	$(BIN)/snakemake article $(ARGS)

# Any warning, such as that of a broken link, fails the build.
docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . results/manual
	@echo "The manual is results/manual/index.html."

resume: .venv/installed
	$(BIN)/snakemake --unlock
	$(BIN)/snakemake figures $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist loadgroup $(ARGS)

test-quick: .venv/installed-dev
	$(BIN)/pytest -n auto -m "not workflow" $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmarks: .venv/installed
	$(BIN)/python -m benchmarks $(ARGS)

published: .venv/installed
	$(BIN)/snakemake studies certify validate robustness
	$(MAKE) publish generated tutorial-figures

generated: article
	$(BIN)/python -m scripts.generate
	cp results/article/article.pdf results/published/

# The figures that the tutorials show, from following them.
tutorial-figures: .venv/installed
	folder=$$(mktemp -d) && for page in tutorial follow-up; do \
	  mkdir "$$folder/$$page" && $(BIN)/python tests/pages.py docs/$$page.md "$$folder/$$page" && \
	  cp "$$folder/$$page"/results/figures/*.png docs/figures/ || exit 1; done; rm -r "$$folder"

# It keeps the current pins where pyproject.toml allows; ARGS=--upgrade moves them.
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins: .venv/installed-dev
	$(COMPILE) -o requirements.txt $(ARGS)
	$(COMPILE) -o requirements-dev.txt --extra dev --extra article --extra docs -c requirements.txt $(ARGS)

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 14) else "The pinned packages need Python 3.11, 3.12 or 3.13. Name one: make figures PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt
	$(PIP) --no-deps -e .
	touch $@

.venv/installed-article .venv/installed-docs: .venv/installed-%: requirements-dev.txt .venv/installed
	$(PIP) --constraint requirements-dev.txt -e ".[$*]"
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(PIP) -r requirements-dev.txt
	touch $@ .venv/installed-article .venv/installed-docs
