# Every target does its own set-up in .venv, with the Sage library from wheels.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint doctest pytest doc bench clean

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[passagemath,dev]"
	touch $@

demo: $(VENV)/.installed
	$(BIN)/python doc/demo.py

test: lint doctest doc pytest

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

doctest: $(VENV)/.installed
	$(BIN)/sage -t --nthreads 2 sage_egsolve doc/*.rst

doc: $(VENV)/.installed
	$(BIN)/sphinx-build -q -W --keep-going -b html doc doc/_build/html

pytest: $(VENV)/.installed
	$(BIN)/pytest -q

bench: $(VENV)/.installed
	PYTHONPATH="tests:$$PYTHONPATH" $(BIN)/python -m benchmarks $(ROWS)

clean:
	rm -rf $(VENV) build dist doc/_build *.egg-info .mypy_cache .ruff_cache .pytest_cache
