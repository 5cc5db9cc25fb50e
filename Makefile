PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The release of torch that cutwise is tested with.
TORCH := torch==2.13.0

.PHONY: demo demo-learn test lint protos release-protos benchmark

demo: $(VENV)/.installed
	$(BIN)/cutwise solve rts24 --out out/rts24
	$(BIN)/cutwise check out/rts24 rts24
	@echo "Open out/rts24/report.html in a browser."

demo-learn: $(VENV)/.installed-learn
	$(BIN)/python examples/learn.py out/rts24-model

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf breaking --against protos/released.binpb
	$(BIN)/python scripts/generate_protos.py --check

protos: $(VENV)/.installed-dev
	$(BIN)/python scripts/generate_protos.py

# Run it on each release: from then on, `make lint` refuses changes that would break its clients.
release-protos: $(VENV)/.installed-dev
	$(BIN)/buf build --exclude-source-info --output protos/released.binpb

benchmark: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# Not bin/python: a venv that failed for want of ensurepip has that, and must be made again.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-learn: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[learn]" $(TORCH)
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]" $(TORCH)
	@touch $@ $(VENV)/.installed $(VENV)/.installed-learn
