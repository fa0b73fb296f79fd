PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --editable
RUNNABLE := .venv/.runnable
INSTALLED := .venv/.installed
LOWEST := .venv/lowest

.PHONY: run test test-lowest lint benchmark docs install

run: $(RUNNABLE)
	$(BIN)/harness run california

test: $(INSTALLED)
	$(BIN)/pytest -q -n 2

# The tests with every direct dependency at its lower bound. Some alone: TESTS=tests/scoring
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -q $(or $(TESTS),-n 2)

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

# The API reference, and the values and pictures of the tutorials. STUDIES=1 needs outside data.
docs: $(INSTALLED)
	$(BIN)/python -m tests.manual.redraw $(if $(STUDIES),--studies)

install: $(INSTALLED)

# What running needs. The tools of development are added only by the targets that use them.
$(RUNNABLE): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) .
	touch $@

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) '.[dev]'
	touch $(RUNNABLE) $@

$(LOWEST)/.installed: pyproject.toml tests/lowest_versions.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python tests/lowest_versions.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --prefer-binary --no-compile \
	--requirement $(LOWEST)/pins.txt --editable . hypothesis pytest pytest-xdist
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
