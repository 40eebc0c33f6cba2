# Every target does its own set-up in .venv, with the Sage library from wheels.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

# The oldest release that is tested, in an environment of its own. It does not run with IPython 9.
OLDEST := .venv-oldest
OLDEST_RELEASE := 10.5.49
NOTICE := Installing the Sage library as wheels: about 4 GB, and some minutes.

.PHONY: demo test test-oldest lint doctest pytest doc bench clean

$(VENV)/.installed: pyproject.toml
	@echo "$(NOTICE)"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[passagemath,dev]"
	touch $@

$(OLDEST)/.installed: pyproject.toml
	@echo "$(NOTICE)"
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --editable ".[test]" "passagemath-standard==$(OLDEST_RELEASE)" "ipython<9"
	touch $@

demo: $(VENV)/.installed
	$(BIN)/python doc/demo.py

test: lint doctest doc pytest

# pytest also runs the README.
test-oldest: $(OLDEST)/.installed
	PATH="$(CURDIR)/$(OLDEST)/bin:$$PATH" $(OLDEST)/bin/pytest -q -n 2

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

doctest: $(VENV)/.installed
	$(BIN)/sage -t --nthreads 2 sage_egsolve doc/*.rst

doc: $(VENV)/.installed
	$(BIN)/sphinx-build -q -W --keep-going -b html doc doc/_build/html

pytest: $(VENV)/.installed
	$(BIN)/pytest -q -n 2

bench: $(VENV)/.installed
	PYTHONPATH="tests:$$PYTHONPATH" $(BIN)/python -m benchmarks $(ROWS)

clean:
	rm -rf $(VENV) $(OLDEST) build dist doc/_build *.egg-info .mypy_cache .ruff_cache .pytest_cache
