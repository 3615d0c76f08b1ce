CONFIG ?= configs/blokus-quick.toml
# More flags for evallab run or verify, such as ARGS="--seed 2 --out try".
ARGS ?=
FUZZTIME ?= 5m

GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/$(GOLANGCI_VERSION)/golangci-lint
GENERATORS := game/blokus/internal/simd/gen game/othello/internal/simd/gen internal/rows/gen
VERSION := $(shell git describe --always --dirty 2>/dev/null)

.PHONY: build test test-slurm test-kills fuzz lint bench experiment verify generate

build:
	go build -ldflags '-X github.com/evallab/evallab/internal/version.described=$(VERSION)' -o bin/ ./cmd/evallab

test:
	go test ./...

# Needs root on Debian or Ubuntu, to install and start Slurm.
test-slurm:
	.ci/with-slurm go test -tags slurm -count 1 -run OnSlurm ./cmd/evallab

test-kills:
	go test -count 1 -timeout 1h -v -run TestRandomKills ./cmd/evallab -args -kill 'configs/*-quick.toml'

# make test runs only the seeds of these.
fuzz:
	for package in $$(go list ./...); do for target in $$(go test -list ^Fuzz $$package | grep ^Fuzz); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $$package || exit 1; done; done

lint: $(GOLANGCI)
	for module in . $(GENERATORS); do (cd $$module && go vet -tags slurm ./... && "$(CURDIR)/$(GOLANGCI)" run ./...) || exit 1; done

# One package at a time, so that no benchmark shares the cores with another.
bench:
	go test -p 1 -run '^$$' -bench . -benchtime 2s ./...

experiment: build
	bin/evallab run "$(CONFIG)" $(ARGS)

verify: build
	bin/evallab verify "$(CONFIG)" $(ARGS)

generate:
	go generate ./...

$(GOLANGCI):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
