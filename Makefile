PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmark-tools

demo: $(VENV)/with-base
	mkdir -p build
	$(BIN)/wgcm discover examples/greenhouse.csv --output build/greenhouse.png

test: $(VENV)/with-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark-tools: $(VENV)/with-benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A stamp for each extra, so that pip runs again only when the dependencies change.
$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
