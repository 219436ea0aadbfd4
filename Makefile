PYTHON ?= python3
BIN := .venv/bin
UV_VERSION := 0.13.15

# uv installs the same pins as pip, many times faster. One on the PATH serves, or else pip fetches it into .venv.
UV = $$(command -v uv || command -v $(BIN)/uv \
	|| { $(BIN)/python -m pip install --quiet uv==$(UV_VERSION) >&2 && echo $(BIN)/uv; } || echo false)
install = "$(UV)" pip install --quiet --python $(BIN)/python $(1) \
	|| { echo "uv could not install them, so pip will."; $(BIN)/python -m pip install --quiet $(1); }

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
	$(BIN)/python -m benchmarks.starting
	$(BIN)/python -m benchmarks.page

# The pins have wheels for Python 3.11 to 3.14. With any other, uv fetches one that does.
$(BIN)/python:
	@if $(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))'; then $(PYTHON) -m venv .venv; \
	elif command -v uv >/dev/null; then uv venv --seed --python 3.13 .venv; \
	else echo "escgoal needs Python 3.11 to 3.14. Name one, as in PYTHON=python3.13, or run ./start-escgoal.command."; false; fi

.venv/.installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing requirements.txt"
	@$(call install,-r requirements.txt)
	@$(call install,--no-deps --editable .)
	touch $@

.venv/.dev-installed: requirements-dev.txt .venv/.installed
	@echo "Installing requirements-dev.txt"
	@$(call install,-r requirements-dev.txt)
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
