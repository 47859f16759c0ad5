PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv/oldest
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist loadfile
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 RAYON_NUM_THREADS=1
BENCHMARKS ?= $(basename $(notdir $(wildcard benchmarks/*.py)))

.PHONY: demo test test-oldest bench

demo: .venv/installed
	$(BIN)/regress fit fits/methane-co2-kij.toml

test: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(ONE_THREAD) $(BIN)/$(PYTEST)

# The tests again, with each dependency at its lower bound.
test-oldest: | $(BIN)/python
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -nE 's/"([A-Za-z0-9_-]+)(\[[a-z]+\])?>=([0-9.]+)/\n@\1==\3\n/gp' pyproject.toml | sed -n '/hatchling/!s/^@//p' > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --constraint $(OLDEST)/bounds.txt --editable '.[test]'
	$(ONE_THREAD) $(OLDEST)/bin/$(PYTEST)

bench: .venv/installed-test
	@for name in $(BENCHMARKS); do echo "== $$name"; $(ONE_THREAD) $(BIN)/python benchmarks/$$name.py || exit 1; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@ .venv/installed
