PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The tests start hundreds of processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench packages

demo: $(VENV)/.installed
	@exec $(BIN)/tagtrail demo $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

packages:
	@tests/install-packages.sh

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("TagTrail needs Python 3.11 or newer; run make PYTHON=python3.11")'
	@echo "Setting up $(VENV); this takes a minute the first time."
	@$(PYTHON) -m venv $(VENV)
	@$(PIP) -e .
	@touch $@

# The two reader extras compile. Where they cannot, their tests are skipped by name.
$(VENV)/.installed-dev: $(VENV)/.installed | packages
	$(PIP) -e '.[camera,postgres,dev]'
	$(PIP) -e '.[keyboard]' || [ "$$CI" != true ]
	$(PIP) -e '.[pcsc]' || [ "$$CI" != true ]
	@touch $@
