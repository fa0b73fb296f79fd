PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --editable
RUNNABLE := .venv/.runnable
INSTALLED := .venv/.installed

.PHONY: run test lint benchmark install

run: $(RUNNABLE)
	$(BIN)/harness run california

test: $(INSTALLED)
	$(BIN)/pytest -q -n 2

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One benchmark alone: make benchmark ONLY=scoring
benchmark: export HARNESS_OFFLINE = 1
benchmark: $(INSTALLED)
	@set -e; for name in $(or $(ONLY),$(patsubst tests/benchmarks/bench_%.py,%,$(wildcard tests/benchmarks/bench_*.py))); \
	do $(BIN)/python -m tests.benchmarks.bench_$$name; done

install: $(INSTALLED)

# What running needs. The tools of development are added only by the targets that use them.
$(RUNNABLE): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) .
	touch $@

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) '.[dev]'
	touch $(RUNNABLE) $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
