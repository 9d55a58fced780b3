GO ?= go
GOLANGCI_LINT ?= golangci-lint

# The packages whose behaviour the tag "checked" changes.
SEARCH = ./internal/cdcl ./internal/simplify ./internal/fuzz ./worker ./portfolio
# The packages that run goroutines side by side.
CONCURRENT = ./share ./internal/pace ./internal/proof ./internal/check ./portfolio ./internal/fuzz ./cmd/psat

.PHONY: build install test race lint bench fuzz lean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/psat ./cmd/psat

install:
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/psat

test:
	$(GO) test ./...
	$(GO) test -tags checked $(SEARCH)
	$(GO) test -tags checked,purego ./internal/cdcl ./internal/fuzz

# The race detector needs a C compiler, and cannot see into assembly.
race:
	$(GO) test -race -short -tags purego $(CONCURRENT)
	$(GO) test -race -run Pipeline ./internal/cnf

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GO) vet -tags checked,purego ./...
	$(GOLANGCI_LINT) run ./...
	$(GOLANGCI_LINT) run --build-tags checked,purego ./...

bench:
	$(GO) test -p 1 -run '^$$' -bench . ./...

# Each run starts from another seed, which a failure names.
FUZZ_TIME ?= 20m
FUZZ_SEED ?= $(shell date +%s)
fuzz:
	$(GO) test -v -timeout 0 -run TestFuzz ./internal/fuzz -for $(FUZZ_TIME) -seed $(FUZZ_SEED)

# This needs Lean 4 on PATH. The second file is false, and must get a counterexample.
lean: build
	PATH="$(CURDIR)/bin:$$PATH" lean examples/lean/Theorems.lean
	PATH="$(CURDIR)/bin:$$PATH" lean examples/lean/Counterexample.lean | grep -A 2 'found a counterexample'
