# A thin front for CMake. Each target installs the packages that it lacks; see scripts/packages.sh.
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
VENV ?= build/venv
CMAKE_FLAGS ?=

CONFIGURE = cmake -S . -B build --log-level=WARNING $(CMAKE_FLAGS)
BUILD = cmake --build build --parallel $(JOBS)
C_FILES = $(shell find include src cli tests fuzz examples bench -name '*.[ch]')
WEB = $(if $(findstring PIAL_WEB=OFF,$(CMAKE_FLAGS)),,web)
CTEST = OMP_WAIT_POLICY=passive ctest --output-on-failure --parallel $(JOBS)
PYTEST = OMP_WAIT_POLICY=passive $(VENV)/bin/python -m pytest -q --numprocesses $(JOBS) --dist loadfile
WEB_TOOLS = web/node_modules/.with-linters
MAKEFLAGS += --no-print-directory

.PHONY: all demo test test-sanitized test-arm fuzz coverage lint format names bench docs install deb wheel clean

all:
	@scripts/packages.sh build $(WEB)
	@test -f build/configured || { $(CONFIGURE) && touch build/configured; }
	@$(BUILD) --target pial pial_shared pial_installed

demo: all
	build/pial demo build/demo

test: $(VENV)/ready
	@scripts/packages.sh build web test browser mpi
	@$(CONFIGURE) -DPIAL_TESTS=ON -DPIAL_WERROR=ON
	@$(BUILD)
	cd build && $(CTEST)
	$(PYTEST)

test-sanitized:
	@scripts/packages.sh build test
	@cmake -S . -B build/sanitized --log-level=WARNING -DPIAL_TESTS=ON -DPIAL_WEB=OFF \
		-DPIAL_SANITIZE=address,undefined -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON $(CMAKE_FLAGS)
	@cmake --build build/sanitized --parallel $(JOBS)
	cd build/sanitized && $(CTEST)

test-arm:
	@scripts/packages.sh arm
	@scripts/test-arm.sh

# `make fuzz ONLY="edf mat" DURATION=60` runs some of the targets, each for fewer seconds.
fuzz:
	@scripts/packages.sh build test fuzz
	@CC=clang cmake -S . -B build/fuzzing --log-level=WARNING -DPIAL_TESTS=ON -DPIAL_WEB=OFF \
		-DPIAL_SANITIZE=address,undefined,fuzzer-no-link $(CMAKE_FLAGS) \
		-DCMAKE_C_FLAGS=-fsanitize-coverage-ignorelist=$(abspath fuzz/untraced.txt)
	@cmake --build build/fuzzing --parallel $(JOBS) --target pial_fuzz
	python3 fuzz/run.py build/fuzzing/fuzz/pial_fuzz build/fuzzing/work $(ONLY) \
		--seconds $(or $(DURATION),300) --jobs $(JOBS)

# The lines of src/ that the tests run. A failed test does not stop the count. The counters are not
# atomic, which would make the kernels crawl. tests/install is left out: its programs lack gcov.
coverage: $(VENV)/ready
	@scripts/packages.sh build $(WEB) test browser mpi coverage
	@cmake -S . -B build/coverage --log-level=WARNING -DPIAL_TESTS=ON $(CMAKE_FLAGS) \
		-DCMAKE_C_FLAGS="--coverage -fprofile-update=single"
	@cmake --build build/coverage --parallel $(JOBS)
	@find build/coverage -name '*.gcda' -delete
	-cd build/coverage && OMP_NUM_THREADS=1 $(CTEST)
	-PIAL=$(abspath build/coverage/pial) PIAL_LIBRARY=$(abspath build/coverage/libpial.so) \
		OMP_NUM_THREADS=1 $(PYTEST) --ignore tests/install
	@mkdir -p build/coverage/report
	gcovr build/coverage --filter src/ -j $(JOBS) --gcov-ignore-parse-errors --print-summary \
		--sort-uncovered --txt build/coverage/report/lines.txt \
		--html-details build/coverage/report/index.html
	@echo "The lines that no test runs are in build/coverage/report"

lint: $(VENV)/ready $(WEB_TOOLS)
	@scripts/packages.sh build test lint
	@$(CONFIGURE) -DPIAL_TESTS=ON -DPIAL_WERROR=ON
	@echo clang-format; clang-format --dry-run --Werror $(C_FILES)
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/ruff check .
	$(VENV)/bin/mypy
	$(VENV)/bin/mypy --strict --follow-imports=normal python/pial
	cd web && npm run --silent lint
	@scripts/tidy.sh $(JOBS) $(filter %.c,$(C_FILES))

format: $(VENV)/ready $(WEB_TOOLS)
	@clang-format -i $(C_FILES)
	$(VENV)/bin/ruff format .
	cd web && npm run --silent format

# After adding a name or changing an option: renews Python's types and the lists of tests/promises.
names: all $(VENV)/ready
	PYTHONPATH=python $(VENV)/bin/python python/write_stub.py
	PYTHONPATH=python $(VENV)/bin/python tests/promises/names.py

# `make bench ONLY="bem linear"` runs some of them.
bench: all $(VENV)/ready-for-bench
	@scripts/packages.sh bench
	$(VENV)/bin/python bench/run.py $(ONLY)

install: all
	DESTDIR="$(DESTDIR)" cmake --install build --prefix "$(PREFIX)"
	@if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ]; then ldconfig || true; fi

deb:
	@scripts/packages.sh build $(WEB) deb
	cmake -S . -B build/deb --log-level=WARNING -DCMAKE_INSTALL_PREFIX=/usr -DPIAL_DEB=ON \
		-DPIAL_QUICK_START=OFF -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON $(CMAKE_FLAGS)
	cmake --build build/deb --parallel $(JOBS)
	cd build/deb && cpack
	mkdir -p build/dist && mv build/deb/*.deb build/dist

wheel: $(VENV)/ready-for-packaging
	@scripts/packages.sh build web
	PATH="$(abspath $(VENV))/bin:$$PATH" python scripts/wheel_with_libraries.py build/dist

docs: all $(VENV)/ready-for-packaging
	$(VENV)/bin/mkdocs build --strict --quiet
	@echo "The manual is in build/manual/index.html"

clean:
	rm -rf build web/node_modules

$(WEB_TOOLS): web/package-lock.json
	@scripts/packages.sh web
	cd web && npm ci --loglevel=error
	@touch $@

$(VENV)/bin/pip:
	@scripts/packages.sh python
	@python3 -m venv $(VENV)

$(VENV)/ready-for-packaging: scripts/requirements.txt | $(VENV)/bin/pip
	@echo "Installing the tools for the manual and the wheel in $(VENV)"
	@$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@

$(VENV)/ready: tests/requirements.txt | $(VENV)/bin/pip
	@echo "Installing the Python packages of the tests in $(VENV)"
	@$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@

$(VENV)/ready-for-bench: bench/requirements.txt $(VENV)/ready
	@echo "Installing the peers in $(VENV)"
	@$(VENV)/bin/pip install --quiet --upgrade --requirement $<
	@touch $@
