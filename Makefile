ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
OLDEST := .venv/oldest
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
INSTALL_PINNED := $(BIN)/python $(PIP_INSTALL) --constraint pins.txt
RESOLVE_PINS := $(BIN)/python -m uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
	pyproject.toml --extra test --extra docs --group build --group tools --output-file pins.txt
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist loadfile
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 RAYON_NUM_THREADS=1
BENCHMARKS ?= $(basename $(notdir $(wildcard benchmarks/*.py)))
SLOW_FOLDERS := api cli export report runs
MACHINES ?= windows arm64

.PHONY: demo lint check test pytest docs gallery test-newest test-oldest test-machines pins bench uv

demo: .venv/installed
	$(BIN)/regress fit fits/methane-co2-kij.toml

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The quick loop: everything but the slow tests.
check: lint
	$(ONE_THREAD) $(BIN)/$(PYTEST) -m "not slow" $(addprefix --ignore tests/,$(SLOW_FOLDERS))

test: lint docs pytest

pytest: .venv/installed-test
	$(ONE_THREAD) $(BIN)/$(PYTEST)

# Sphinx repeats no warning about a page that has not changed, so each build starts from nothing.
docs: .venv/installed-test
	$(BIN)/python -c "import shutil; shutil.rmtree('build/site', ignore_errors=True)"
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site
	@echo "The manual is in build/site/index.html"

# Fits the specs that are new or changed, and those named in SPECS.
gallery: .venv/installed-test
	$(ONE_THREAD) $(BIN)/python scripts/gallery.py $(SPECS)

# Moves every pin to its newest version, and runs the tests with those.
test-newest: uv
	$(RESOLVE_PINS) --upgrade
	$(MAKE) test

# The tests again, with each dependency at its lower bound.
test-oldest: | .venv/pyvenv.cfg
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -nE 's/"([A-Za-z0-9_-]+)(\[[a-z]+\])?>=([0-9.]+)/\n@\1==\3\n/gp' pyproject.toml | sed -n '/hatchling/!s/^@//p' > $(OLDEST)/bounds.txt
	$(OLDEST)/$(SCRIPTS)/python $(PIP_INSTALL) --constraint $(OLDEST)/bounds.txt --editable '.[test]'
	$(ONE_THREAD) $(OLDEST)/$(SCRIPTS)/$(PYTEST)

# The demo and the engine's tests under Wine and under emulated arm64.
test-machines: uv
	@for machine in $(MACHINES); do echo "== $$machine"; scripts/other_machines.sh $(BIN)/python $$machine || exit 1; done

# Brings the pins in line with pyproject.toml, and moves as few as it can.
pins: uv
	$(RESOLVE_PINS)

# Cold times are meant to include compiling, so no machine code is taken from an earlier run.
bench: export REGRESS_CACHE = off
bench: .venv/installed-test
	@for name in $(BENCHMARKS); do echo "== $$name"; $(ONE_THREAD) $(BIN)/python benchmarks/$$name.py || exit 1; done

uv: | .venv/pyvenv.cfg
	$(INSTALL_PINNED) uv

.venv/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

# pip does not apply constraints to an isolated build, so the build requirements go into the environment itself.
.venv/installed-build: pins.txt | .venv/pyvenv.cfg
	$(INSTALL_PINNED) hatchling editables
	@touch $@

# pip makes no bytecode for an editable package. Where Python may not write any, each command would compile it anew.
.venv/installed: pyproject.toml .venv/installed-build
	$(INSTALL_PINNED) --no-build-isolation --editable .
	$(BIN)/python -m compileall -q regress
	@touch $@

# Most modules of the peers are never imported, so each is compiled only when it is.
.venv/installed-test: pyproject.toml .venv/installed-build
	$(INSTALL_PINNED) --no-compile --no-build-isolation --editable ".[test,docs]"
	$(BIN)/python -m compileall -q regress
	@touch $@ .venv/installed
