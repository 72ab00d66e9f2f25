PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# As variables they also reach the build backends, for older and for newer pip.
PINNED := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt
PIP := $(PINNED) $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The tests start hundreds of processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-boot image lint bench packages constraints

demo: $(VENV)/.installed
	@exec $(BIN)/tagtrail demo $(ARGS)

test: $(VENV)/.installed-dev node_modules/.installed
	npm test --silent
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

# Boots the image under emulation. ARGS names steps; see docs/it/image.md.
test-boot: $(VENV)/.installed-dev
	$(BIN)/python -m tests.boot $(ARGS)

image: $(VENV)/.installed
	$(BIN)/python -m station.field.image "$(BASE)"

lint: $(VENV)/.installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.support.openapi > node_modules/openapi.json
	npm run --silent lint

bench: $(VENV)/.installed-dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

packages:
	@tests/install-packages.sh

# Pins what is new and keeps the rest. ARGS=--upgrade takes the newest of everything.
constraints:
	$(PYTHON) -m venv build/uv
	build/uv/bin/python -m pip install --quiet --disable-pip-version-check uv
	build/uv/bin/uv pip compile pyproject.toml --all-extras --group build --universal \
		--python-version 3.11 --no-annotate --custom-compile-command "make constraints" \
		--quiet --output-file constraints.txt $(ARGS)

$(VENV)/.installed: pyproject.toml constraints.txt package-lock.json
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

node_modules/.installed: package.json package-lock.json | packages
	npm ci --no-audit --no-fund --ignore-scripts
	@touch $@
