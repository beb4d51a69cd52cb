GO ?= go
# What make test covers. bench/ is left to CI, since it takes minutes to compile the other engines.
MODULES := . examples/journal
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
TEST_FLAGS ?=
VERSION ?= v1.0.0

.PHONY: demo test generate lint vet bench bench-docs dist

## demo: compile policies/ambra into generated/ambra and print some decisions
demo:
	$(GO) generate ./generated/...
	$(GO) run ./examples/demo

## test: run all tests; TEST_FLAGS=-race adds the race detector
test:
	@set -e; for module in $(MODULES); do (cd $$module && $(GO) test -timeout 20m $(TEST_FLAGS) ./...); done
	@$(GO) test $(TEST_FLAGS) -v -run TestAServerAnswers ./internal/testsupport/pgtest | sed -n 's/.*no PostgreSQL:/SKIPPED the tests that need PostgreSQL:/p'

## generate: regenerate the committed generated code
generate:
	@set -e; for module in $(MODULES); do (cd $$module && $(GO) generate ./...); done

vet:
	@set -e; for module in $(MODULES) bench; do (cd $$module && $(GO) vet ./...); done

lint: bin/golangci-lint
	@set -e; for module in $(MODULES) bench; do (cd $$module && $(CURDIR)/bin/golangci-lint run --config $(CURDIR)/.golangci.yml ./...); done

bin/golangci-lint: Makefile
	GOBIN=$(CURDIR)/bin $(GO) install $(GOLANGCI_LINT)

## bench: run the benchmarks; BENCH_FLAGS='-only ambra' picks some, and -peers=false leaves out the other engines
bench:
	cd bench && $(GO) run . -peers $(BENCH_FLAGS)

## bench-docs: run all benchmarks, on an idle machine, and rewrite the figures of docs/performance.md
bench-docs:
	cd bench && $(GO) run . -peers -docs $(BENCH_FLAGS)

## dist: write static binaries, the module zip and SHA256SUMS to dist/
dist:
	rm -rf dist
	$(GO) run ./internal/project/release -version $(VERSION)
