BIN := .venv/bin
SOURCES := $(foreach folder,$(filter-out src/emg_msgs,$(wildcard src/*)),$(folder)/$(notdir $(folder)))

# Named after the ROS in use, so that sourcing another one builds the venv again.
READY := .venv/ready-$(or $(ROS_DISTRO),wheels)

.PHONY: demo test lint test-install setup

demo: $(READY)
	$(BIN)/myograph demo $(ARGS)

test: lint
	$(BIN)/pytest $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCES)

test-install: $(READY)
	$(BIN)/pytest -m install $(ARGS)

setup: $(READY)

$(READY): pyproject.toml scripts/setup_venv.sh $(shell find src/emg_msgs launch -type f -not -name '*.pyc')
	@scripts/setup_venv.sh
	@touch $@
