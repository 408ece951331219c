# Through Python, since a tool that the system already has gets no script in the venv.
RUN := .venv/bin/python -m
SOURCES := $(foreach folder,$(filter-out src/emg_msgs,$(wildcard src/*)),$(folder)/$(notdir $(folder)))

# Named after the ROS in use, so that sourcing another one builds the venv again.
READY := .venv/ready-$(or $(ROS_DISTRO),wheels)

.PHONY: demo test lint lint-js test-install bench setup constraints

demo: $(READY)
	.venv/bin/myograph demo $(ARGS)

# Graph tests mostly wait, so there are more workers than cores.
test: lint
	$(RUN) pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy $(SOURCES) examples

# Apart from lint, since it needs Node.js. Add each new script of the page here.
lint-js:
	npx --yes oxlint@1.99.0 --deny-warnings $(addprefix src/emg_console/emg_console/page/,live/slider.js live/stillness.js)

test-install: $(READY)
	$(RUN) pytest -m install $(ARGS)

bench: $(READY) build/libemg/ready
	.venv/bin/python benchmarks/speed/table.py build/libemg/bin/python

# It needs numpy 1, so it gets a venv of its own.
build/libemg/ready:
	$(or $(PYTHON),python3) -m venv --clear build/libemg
	build/libemg/bin/pip install --quiet libemg==2.0.3
	@touch build/libemg/COLCON_IGNORE $@

setup: $(READY)

# It does not wait for the venv, which cannot be built while pyproject.toml contradicts the old file.
constraints:
	@scripts/renew_constraints.sh $(ARGS)

$(READY): pyproject.toml constraints.txt scripts/setup_venv.sh $(shell find cmake src/emg_msgs src/emg_features/kernels launch -type f -not -name '*.pyc')
	@scripts/setup_venv.sh
	@touch $@
