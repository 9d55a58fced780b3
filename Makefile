GO ?= go
GOLANGCI_LINT ?= golangci-lint
RUFF ?= ruff
MYPY ?= mypy

# The packages whose behaviour the tag "checked" changes.
SEARCH = ./internal/cdcl ./internal/gauss ./internal/optimize ./internal/propagator ./internal/solver ./internal/testkit/fuzz ./worker ./portfolio
# The packages that run goroutines side by side.
CONCURRENT = ./share ./internal/effort ./internal/simulate ./internal/clock ./internal/sys/memlimit ./internal/proof ./internal/check ./internal/sys/claim ./internal/checkpoint ./portfolio ./internal/testkit/fuzz ./internal/session ./internal/optimize ./internal/propagator ./internal/bmc .

.PHONY: build install dist wheel python-test test race lint bench fuzz fuzz-readers lean ipasir ipasir-test slurm-test arm64-test record-counters compare-counters

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/psat ./cmd/psat

install:
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/psat

SYSTEMS ?= linux darwin windows
dist:
	rm -f dist/psat-*.tar.gz dist/psat-*.zip dist/SHA256SUMS
	$(GO) run ./internal/dist $(SYSTEMS)

# The Python package, for this machine or for a PLATFORM such as darwin/arm64.
wheel:
	$(GO) run ./internal/dist wheel

# The C libraries are the only build that uses cgo.
ipasir:
	CGO_ENABLED=1 $(GO) build -trimpath -tags ipasir -buildmode c-shared -o bin/libpsat.so ./cmd/libpsat
	CGO_ENABLED=1 $(GO) build -trimpath -tags ipasir -buildmode c-archive -o bin/libpsat.a ./cmd/libpsat
	rm bin/libpsat.h
	cp cmd/libpsat/ipasir.h cmd/libpsat/ipasir-up.h bin

CLIENT = $(CC) -Wall -Wextra -Werror -pthread -Ibin cmd/libpsat/testdata/client.c
ipasir-test: ipasir
	$(CLIENT) bin/libpsat.a -o bin/static-client
	$(CLIENT) -Lbin -lpsat -o bin/shared-client
	PSAT_THREADS=1 bin/static-client
	PSAT_THREADS=3 LD_LIBRARY_PATH=bin bin/shared-client
	PSAT_THREADS=many bin/static-client 2>&1 | grep PSAT_THREADS
	$(CC) -Wall -Wextra -Werror -pthread -Ibin cmd/libpsat/testdata/propagator.c bin/libpsat.a -o bin/propagator-client
	bin/propagator-client
	bin/propagator-client unobserved 2>&1 | grep 'not observed'

# The tests of the Python package run on the wheel, in a fresh environment outside the checkout.
python-test:
	.ci/wheel

test:
	$(GO) test ./...
	$(GO) test -short -tags checked $(SEARCH)
	$(GO) test -short -tags checked,purego ./internal/cdcl ./internal/simulate ./internal/testkit/fuzz

# The test is built first, since Slurm's namespace has no network.
slurm-test:
	$(GO) test -c -o bin/slurm.test ./cmd/psat
	.ci/with-slurm bin/slurm.test -test.v -test.run Slurm -test.timeout 3m

# This needs qemu-user. An emulator on x86-64 keeps that processor's stricter order of memory.
ARM64 = GOARCH=arm64 $(GO) test -short -exec qemu-aarch64
arm64-test:
	$(ARM64) -v -run AssemblyAndGeneric ./internal/cdcl | grep -e '--- PASS'
	$(ARM64) ./share ./portfolio

# The race detector needs a C compiler, and cannot see into assembly.
race:
	$(GO) test -race -short -tags purego $(CONCURRENT)
	$(GO) test -race -short -tags purego -run 'Pipeline|Blocks|Signals|LiveView|Killed|OnAPipe' ./internal/format/dimacs ./cmd/psat

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GO) vet -tags checked,purego,ipasir,manual ./...
	GOARCH=arm64 $(GO) vet ./internal/cdcl
	$(GOLANGCI_LINT) run ./...
	$(GOLANGCI_LINT) run --build-tags checked,purego,ipasir,manual ./...
	cd benchmarks && $(GO) vet ./... && $(GOLANGCI_LINT) run ./...
	cd python && $(RUFF) format --check . && $(RUFF) check . && $(MYPY) psat tests benchmark.py

bench:
	$(GO) test -p 1 -run '^$$' -bench . ./...

# A refactoring must change no search. Record the counters before it, and compare them after each step.
COUNTERS = $(GO) test -count 1 ./internal/testkit/counters -psat $(CURDIR)/bin/psat -counters $(CURDIR)/bin/counters
record-counters: build
	mkdir -p bin/counters
	$(COUNTERS) -record

compare-counters: build
	$(COUNTERS)

# Each run starts from another seed, which a failure names.
FUZZ_TIME ?= 20m
FUZZ_SEED ?= $(shell date +%s)
fuzz:
	$(GO) test -v -timeout 0 -run TestFuzz ./internal/testkit/fuzz -for $(FUZZ_TIME) -seed $(FUZZ_SEED)

# Go keeps the input of a failure in the package's testdata, where make test runs it.
READER_TIME ?= 10m
fuzz-readers:
	for package in $$(grep -rl '^func Fuzz' --include '*_test.go' internal | xargs dirname | sort -u); do \
		for target in $$($(GO) test -list '^Fuzz' ./$$package | grep '^Fuzz'); do \
			$(GO) test -run '^$$' -fuzz "^$$target$$" -fuzztime $(READER_TIME) ./$$package || exit; \
		done; \
	done

# This needs Lean 4 on PATH. The second file is false, and must get a counterexample.
lean: build
	PATH="$(CURDIR)/bin:$$PATH" lean examples/lean/Theorems.lean
	PATH="$(CURDIR)/bin:$$PATH" lean examples/lean/Counterexample.lean | grep -A 2 'found a counterexample'
