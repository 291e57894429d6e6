# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/.ready

.PHONY: demo test lint benchmark reference pins libraries

demo: libraries
	$(BIN)/reporter demo

test: libraries
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: libraries
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Writes config/reporter.toml and docs/settings.md from the settings' docstrings.
reference: $(READY)
	$(BIN)/python -m reporter.settings.reference

# Needs uv.
pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

# Says what to install when WeasyPrint's system libraries are missing.
libraries: $(READY)
	@$(BIN)/python -m reporter.publish.pdf

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	@echo "Installing the pinned libraries in .venv. This takes a few minutes, once."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@
