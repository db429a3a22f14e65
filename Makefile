PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: run test test-slow lint setup

run: $(READY)  ## the whole system on the mill's order book, with a simulated saw
	$(BIN)/sawplan up --demo

# The tests start scores of processes, and each would compile the source again where bytecode is not written.
# Many of them wait for those processes, so three at a time keep two cores busy. The long ones are first.
test: $(READY)
	$(BIN)/python -m compileall -q sawplan daemon workers migrations
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Sawplan needs Python 3.11 or later; name one, as in: make run PYTHON=python3.12")'
	@echo "Installing Sawplan and its packages into .venv. This happens once, and takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
