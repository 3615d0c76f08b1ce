CONFIG ?= configs/blokus-quick.toml
# More flags for evallab run, such as ARGS="--seed 2 --out try".
ARGS ?=
FUZZTIME ?= 5m

GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/$(GOLANGCI_VERSION)/golangci-lint
GENERATORS := game/blokus/internal/simd/gen game/othello/internal/simd/gen
VERSION := $(shell git describe --always --dirty 2>/dev/null)

.PHONY: build test fuzz lint bench experiment generate

build:
	go build -ldflags '-X github.com/evallab/evallab/internal/version.described=$(VERSION)' -o bin/ ./cmd/evallab

test:
	go test ./...

# make test runs only the seeds of these.
fuzz:
	for package in $$(go list ./...); do for target in $$(go test -list ^Fuzz $$package | grep ^Fuzz); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $$package || exit 1; done; done

lint: $(GOLANGCI)
	for module in . $(GENERATORS); do (cd $$module && go vet ./... && "$(CURDIR)/$(GOLANGCI)" run ./...) || exit 1; done

# One package at a time, so that no benchmark shares the cores with another.
bench:
	go test -p 1 -run '^$$' -bench . -benchtime 2s ./...

experiment: build
	bin/evallab run "$(CONFIG)" $(ARGS)

generate:
	go generate ./...

$(GOLANGCI):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
