PYTHON ?= python3
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint $(CONSTRAINTS) --editable
export MLFLOW_DISABLE_TELEMETRY := true
# Solvers use one thread; idle BLAS threads would only take cores from other workers and from the timings.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: run test test-slow test-slurm test-windows docs lint bench thesis fuzz mutants

run: $(VENV)/.has-base
	$(BIN)/python -m semirep algorithm=abyss problem.cities=200

test: $(VENV)/.has-dev
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m "not slow" $(ARGS)

test-slow: $(VENV)/.has-dev
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m slow $(ARGS)

test-slurm: $(VENV)/.has-slurm
	bash tests/slurm/run.sh $(BIN)/python

test-windows: $(VENV)/.has-dev $(VENV)-windows/.is-set-up
	$(BIN)/python -m tests.windows $(VENV)-windows

$(VENV)-windows/.is-set-up: tests/windows/set_up.sh $(VENV)/.has-windows
	rm -rf $(@D)
	bash $< $(abspath $(@D)) $(abspath $(BIN))
	touch $@

docs: $(VENV)/.has-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site . site

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ARGS names the parts to run: speed, plans, ground, lorries, fallbacks, survey, listed, curves, impacts, countries, waiting, command, growth, engines, limits, planners, study. All but the last by default.
bench: $(VENV)/.has-dev $(VENV)/.has-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

# ARGS adds overrides, such as repeats=10. Finished jobs are skipped.
thesis: $(VENV)/.has-base
	$(BIN)/python -m semirep -m experiment=thesis hydra/launcher=joblib resume=true $(ARGS)
	$(BIN)/python -m semirep task=compare name=thesis

fuzz: $(VENV)/.has-dev
	$(BIN)/python -m tests.fuzz.readers $(ARGS)

# ARGS may name subjects (proofs, programmes, land, roads, indicators, figures), and set --size and --seed.
mutants: $(VENV)/.has-dev $(VENV)/.has-mutants
	$(BIN)/python -m tests.mutants $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@ $(VENV)/.has-base
