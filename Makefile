# Every target sets up what it needs, given Python 3.11 or later. ARGS goes to the command.

PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
PIP := -m pip install --quiet --disable-pip-version-check
# The tests start many processes, and without bytecode each would compile the library.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses auto --maxprocesses 8

.PHONY: help demo dev deploy undeploy test test-long mutate lint format bench sam-cli clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

demo: .venv/run.stamp ## Deliver an event in every format, on a throwaway stack
	@$(BIN)/ringback demo $(ARGS)

dev: .venv/run.stamp ## Run the local stack until Ctrl-C
	@$(BIN)/ringback dev $(ARGS)

deploy: .venv/run.stamp .venv-sam/sam.stamp ## Deploy to AWS or upgrade, and check the stack
	@$(BIN)/ringback deploy $(ARGS)

undeploy: .venv/run.stamp .venv-sam/sam.stamp ## Delete the stack from AWS, after asking
	@$(BIN)/ringback undeploy $(ARGS)

test: .venv/dev.stamp ## Run the tests, but for the long ones
	$(PYTEST) -m "not long" $(ARGS)

test-long: .venv/dev.stamp ## Run the long end-to-end tests
	$(PYTEST) -m long $(ARGS)

mutate: .venv/dev.stamp ## See which small faults the tests miss, for ten minutes
	$(BIN)/python -m tests.mutation $(ARGS)

lint: .venv/dev.stamp ## Check style, types, layers and the template
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/cfn-lint template.yaml

format: .venv/dev.stamp ## Format the code
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .

bench: .venv/bench.stamp ## Run the benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

sam-cli: .venv-sam/sam.stamp ## Install the SAM CLI, as .venv-sam/bin/sam

clean: ## Remove environments, builds and caches, but not the local stack's data
	rm -rf .venv .venv-sam .aws-sam build dist .hypothesis .*_cache

define create-environment
	$(if $(PYTHON),,$(error Ringback needs Python 3.11 or later. Name one with PYTHON=/path/to/python))
	@test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
endef

.venv/run.stamp: pyproject.toml layers/core/requirements.txt cli/requirements.txt
	@echo "Installing Ringback into .venv"
	$(create-environment)
	@$(BIN)/python $(PIP) --editable .
	@touch $@

.venv/dev.stamp .venv/bench.stamp: .venv/%.stamp: requirements-%.txt .venv/run.stamp
	@echo "Installing $< into .venv"
	@$(BIN)/python $(PIP) --requirement $<
	@touch $@

# The emulator pins botocore, which would hold the SAM CLI back in a shared environment.
.venv-sam/sam.stamp: requirements-sam.txt
	@echo "Installing the SAM CLI into .venv-sam"
	$(create-environment)
	@$(@D)/bin/python $(PIP) --requirement $<
	@touch $@
