PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test thorough lint schema

# Compiling is quicker on all cores than by pip. The stamp comes last, so a broken install is redone.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e '.[dev]'
	-$(BIN)/python -m compileall -qq -j0 -x '/tests/' src .venv/lib
	touch $@

demo: .venv/installed
	$(BIN)/routelock design examples/passing-loop.yaml --out out/passing-loop
	$(BIN)/routelock design examples/junction.yaml --out out/junction
	$(BIN)/routelock design examples/hev-line.yaml --out out/hev-line
	$(BIN)/routelock prove examples/passing-loop.yaml
	$(BIN)/routelock simulate examples/studies/hev-day.yaml --out out/hev-day
	$(BIN)/routelock capacity examples/studies/junction-peak.yaml --out out/junction-peak
	$(BIN)/routelock yard examples/studies/hump.yaml --out out/hump

test: .venv/installed
	$(BIN)/pytest -q -n auto --dist worksteal -m "not thorough"

thorough: .venv/installed
	$(BIN)/pytest -q -n auto --dist worksteal -m thorough

node_modules/installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

lint: .venv/installed node_modules/installed
	npm run --silent lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schema: .venv/installed
	$(BIN)/python -m routelock.formats.native.schema > docs/layout.schema.json
