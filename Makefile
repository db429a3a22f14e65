PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: run test lint setup

run: $(READY)  ## the whole system on the mill's order book, with a simulated saw
	$(BIN)/sawplan up --demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
