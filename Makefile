GO ?= go
GOLANGCI_LINT ?= golangci-lint

# The packages whose behaviour the tags "checked" and "purego" change.
SEARCH = ./internal/cdcl ./worker ./portfolio
# The packages that run goroutines side by side.
CONCURRENT = ./share ./portfolio ./cmd/psat

.PHONY: build install test race lint bench

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/psat ./cmd/psat

install:
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/psat

test:
	$(GO) test ./...
	$(GO) test -tags checked $(SEARCH)
	$(GO) test -tags checked,purego $(SEARCH)

# The race detector needs a C compiler, and cannot see into assembly.
race:
	$(GO) test -race -tags purego $(CONCURRENT)

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GO) vet -tags checked,purego ./...
	$(GOLANGCI_LINT) run ./...
	$(GOLANGCI_LINT) run --build-tags checked,purego ./...

bench:
	$(GO) test -p 1 -run '^$$' -bench . ./...
