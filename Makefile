PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
ARGS ?= decompose --sites 8 --group dihedral

.PHONY: run test test-long lint doc benchmark check-environments

run: $(VENV)/.installed-passagemath
	@$(BIN)/sage-heisenberg $(ARGS)

# Idle threads of the BLAS would spin on the cores of the other processes.
test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

test-long: $(VENV)/.installed-dev
	$(BIN)/pytest --long -m long

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

doc: $(VENV)/.installed-dev
	$(BIN)/sphinx-build -W --keep-going -q doc doc/_build

benchmark: $(VENV)/.installed-passagemath $(VENV)/.installed-benchmarks
	$(BIN)/python -m benchmarks $(JOBS)

check-environments:
	PYTHON=$(PYTHON) tests/environments/check.sh $(WAYS)

# Set-up talks on standard error, so that `make run ARGS="... --json"` prints only JSON.
$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing the extra '$*' into $(VENV); the first time takes a minute or two." >&2
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]" >&2
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one with PYTHON=")'
	@$(PYTHON) -m venv $(VENV) >&2
