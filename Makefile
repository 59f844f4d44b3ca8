PYTHON ?= python3
CORES ?= all
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile

.PHONY: setup run test test-slurm test-install lint benchmark clean

setup: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[cluster,test]'
	$(BIN)/python -m compileall -q src
	touch $@

$(VENV)/.linters: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable '.[lint]'
	touch $@

# The summary is forced so that a second run, with nothing else to do, still prints it.
run: setup
	$(BIN)/snakemake --cores $(CORES) --quiet rules host --forcerun summarise

test: setup
	$(PYTEST) -m 'not slurm and not install'

test-slurm: setup
	$(BIN)/pytest -m slurm

test-install: setup
	$(BIN)/pytest --numprocesses 2 -m install

lint: $(VENV)/.linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: setup
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf results/demo
