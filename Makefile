PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test floors quick lint bench cassandra lock compiled system-packages

demo: .venv/installed compiled
	@$(BIN)/graphscale materialize examples/ontology.ttl examples/data.ttl --inferred-only

test: lint compiled system-packages
	$(BIN)/pytest -n 2 --dist loadgroup

floors:
	PYTHON=$(PYTHON) sh .ci/floors $(ARGS)

quick: lint compiled
	$(BIN)/pytest -n 2 --dist loadgroup -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check --quiet
	$(BIN)/mypy

bench: .venv/installed-dev compiled system-packages
	$(BIN)/python -m benchmarks $(ARGS)

cassandra: .venv/installed-dev
	$(BIN)/python -m tests.services.cassandra

lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file constraints.txt pyproject.toml

# As pip does for a wheel. Under PYTHONDONTWRITEBYTECODE, every start would compile the package again.
compiled: | $(BIN)/python
	@$(BIN)/python -m compileall -q graphscale

system-packages:
	@sh .ci/system-packages

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[dev]"
	@touch $@ .venv/installed
