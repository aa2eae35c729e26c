# Python 3.11 or later.
PYTHON ?= python3
# Test processes at a time.
JOBS ?= 2
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
INSTALLED := .venv/pyvenv.cfg pyproject.toml constraints.txt $(wildcard trimgui/kernels/*.[ch])

.PHONY: run test lint installer wine-installer check-installs benchmark screenshots lock qt-libraries

run: .venv/has-trim qt-libraries
	@if [ "$$(uname)" = Linux ] && [ -z "$$DISPLAY$$WAYLAND_DISPLAY" ]; then \
		echo "There is no display, so TRIM runs its demo in place of the window."; $(BIN)/trim demo; \
	else $(BIN)/trimgui; fi

test: .venv/has-test qt-libraries
	$(BIN)/python -m pytest --numprocesses $(JOBS) --dist loadfile

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

installer: .venv/has-installer qt-libraries
	$(BIN)/python packaging/make_installer.py

wine-installer: .venv/has-trim
	sh packaging/windows/under_wine.sh $(BIN)/python

check-installs: .venv/has-trim qt-libraries
	sh packaging/check_installs.sh $(BIN)/python

benchmark: .venv/has-benchmark qt-libraries
	$(BIN)/python -m tests.benchmarks $(SUITES)

screenshots: .venv/has-trim qt-libraries
	$(BIN)/python docs/make_screenshots.py
	$(BIN)/python docs/make_question_screenshots.py

lock: .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-annotate --custom-compile-command "make lock" --output-file constraints.txt

qt-libraries:
	@sh packaging/linux/qt_libraries.sh

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "TRIM needs Python 3.11 or later; name one, as in: make run PYTHON=python3.12")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh packaging/linux/qt_libraries.sh python3-venv
	$(PYTHON) -m venv .venv

.venv/has-trim: $(INSTALLED)
	$(INSTALL) .
	@$(BIN)/python -m compileall -q trimgui
	@touch $@

.venv/has-%: $(INSTALLED)
	$(INSTALL) ".[$*]"
	@$(BIN)/python -m compileall -q trimgui
	@touch $@ .venv/has-trim
