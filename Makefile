PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-long lint bench fuzz mutants clean

TRACK := specs/block/double_track/double_track

demo: .venv/.product
	@echo; echo '== 1. Automatic block, proved for every line and any number of trains'
	$(BIN)/specc prove $(TRACK).specc
	@echo; echo '== 2. The same line with signals that watch only their first circuit'
	$(BIN)/specc prove examples/double_track_faulty.specc --only '*/enter/invariant/*'; test $$? -eq 1
	@echo; echo '== 3. Two trains run along the sound line'
	$(BIN)/specc animate $(TRACK).specc --script examples/demo.trace
	@mkdir -p build
	$(BIN)/specc draw $(TRACK).specc --script examples/demo.trace -o build/demo.svg
	@echo; echo 'Open build/demo.svg, then drive it yourself: $(BIN)/specc animate $(TRACK).specc'

test: .venv/.test
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m 'not slow'

test-slow: .venv/.test
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

test-long: test-slow fuzz mutants

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m bench $(BENCH)

fuzz: .venv/.test
	PYTHONPATH=tests $(BIN)/python -m fuzzing $(FUZZ)

mutants: .venv/.test
	PYTHONPATH=tests $(BIN)/python -m mutation $(MUTANTS)

clean:
	rm -rf .venv build dist

.venv/.product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: .venv/.product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
