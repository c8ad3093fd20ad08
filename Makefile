# `make run` solves the example study and `make test` runs the tests. Each first sets up .venv.

PYTHON ?= python3
CORES ?= 2
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: run test test-slow lint docs pin

run: $(VENV)/requirements.installed
	$(BIN)/gridloom run --cores $(CORES)

test: $(VENV)/requirements-dev.installed
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal

# Whole years, and installation from the package index.
test-slow: $(VENV)/requirements-dev.installed
	$(BIN)/pytest -m slow

lint: $(VENV)/requirements-dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# The manual: open site/index.html.
docs: $(VENV)/requirements-dev.installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Needs uv. It keeps the present versions where pyproject.toml allows; add UPGRADE=--upgrade for the newest.
pin:
	$(PIN) $(UPGRADE) --all-extras --group build --group dev -o requirements-dev.txt
	$(PIN) --group build --constraints requirements-dev.txt -o requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gridloom needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

# Every job is a new interpreter, so bytecode is compiled here, in case Python may not write it later.
$(VENV)/%.installed: %.txt pyproject.toml | $(BIN)/python
	$(PIP) install --compile --no-deps --requirement $<
	$(PIP) install --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@
