PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint hooks bench browser pin

run: .venv/.installed
	$(BIN)/escgoal serve $(FLAGS)

# In the order of the folders, so that the browser tests, which take longest, start at once.
test: .venv/.dev-installed browser
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder $(FLAGS)

# The tests that start no browser, server or sampler.
quick: lint
	$(BIN)/pytest -n 2 -m "not slow" $(FLAGS)

hooks: .venv/.dev-installed
	$(BIN)/python -m pip install --quiet pre-commit
	$(BIN)/pre-commit install

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev-installed browser
	$(BIN)/python -m benchmarks.against_jags
	$(BIN)/python -m benchmarks.fitting
	$(BIN)/python -m benchmarks.page

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv/.dev-installed: requirements-dev.txt .venv/.installed
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

# A Chromium from PATH, else from apt when root, else from Playwright's installer.
browser: .venv/.dev-installed
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium

# Write the pins anew from pyproject.toml, for every supported Python and platform. Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pin:
	$(COMPILE) -o requirements.txt
	$(COMPILE) --all-extras -c requirements.txt -o requirements-dev.txt
