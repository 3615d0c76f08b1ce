CONFIG ?= configs/blokus-quick.toml
# More flags for evallab run or verify, such as ARGS="--seed 2 --out try".
ARGS ?=
FUZZTIME ?= 5m
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

GOLANGCI_VERSION := 2.12.2
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)/bin/golangci-lint
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := .tools/$(APIDIFF_VERSION)/apidiff
PYTHON_TOOLS := .tools/python
EXAMPLE := examples/connectfour
GENERATORS := game/blokus/internal/simd/gen game/othello/internal/simd/gen game/othello/internal/endgame/simd/gen internal/nn/rows/gen internal/nn/quantised/gen internal/nn/trunk/gen internal/nn/nnue/gen
VERSION := $(shell git describe --always --dirty 2>/dev/null)
LDFLAGS := -X github.com/evallab/evallab/internal/program.described=$(VERSION)

.PHONY: build install dist test test-slurm test-platforms test-kills test-docs test-python fuzz lint check-api bench experiment verify generate

build:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/evallab

# Into Go's folder for programs, or with PREFIX into PREFIX/bin.
install: export GOBIN := $(if $(PREFIX),$(abspath $(PREFIX))/bin,$(shell go env GOBIN))
install:
	go install -ldflags '$(LDFLAGS)' ./cmd/evallab
	@installed=$$(go list -f '{{.Target}}' ./cmd/evallab); echo "Installed $$installed"; \
		[ "$$(command -v evallab)" -ef "$$installed" ] || echo "To run it as evallab: export PATH=\"$$(dirname "$$installed"):\$$PATH\""

dist:
	go run ./internal/program/dist "$(or $(VERSION),unknown)" dist $(PLATFORMS)

# Both modules in one summary, which lists each skipped test with its reason.
test:
	go tool gotestsum --format standard-quiet --raw-command -- \
		sh -c 'go test -json ./...; status=$$?; go -C $(EXAMPLE) test -json ./... && exit $$status'

# Needs root on Debian or Ubuntu, to install and start Slurm. The tests mostly wait, so all run at once.
test-slurm:
	.ci/with-slurm go test -tags slurm -count 1 -parallel 16 -run OnSlurm ./cli

# Needs Linux on x86-64, and qemu-user.
test-platforms:
	go test -tags platforms -count 1 -run TestPlatforms ./experiments

test-kills:
	go test -count 1 -timeout 1h -v -run TestRandomKills ./cli -args -kill 'configs/*-quick.toml cli/testdata/ladder.toml'

test-docs:
	.ci/try-docs

test-python: build $(PYTHON_TOOLS)/bin/mypy
	PATH="$(CURDIR)/bin:$(CURDIR)/$(PYTHON_TOOLS)/bin:$$PATH" .ci/try-python

# make test runs only the seeds of these.
fuzz:
	for package in $$(go list ./...); do for target in $$(go test -list ^Fuzz $$package | grep ^Fuzz); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $$package || exit 1; done; done

lint: $(GOLANGCI)
	for module in . $(EXAMPLE) $(GENERATORS); do (cd $$module && go vet -tags slurm,platforms ./... && "$(CURDIR)/$(GOLANGCI)" run ./...) || exit 1; done

check-api: $(APIDIFF)
	.ci/check-api $(APIDIFF)

# One package at a time, so that no benchmark shares the cores with another.
bench:
	go test -p 1 -run '^$$' -bench . -benchtime 2s ./...

experiment: build
	bin/evallab run "$(CONFIG)" $(ARGS)
	@bin/evallab index >/dev/null || true

verify: build
	bin/evallab verify "$(CONFIG)" $(ARGS)

generate:
	go generate ./...

# conda-forge's build saves minutes of compiling, where micromamba is at hand.
$(GOLANGCI):
	{ command -v micromamba && micromamba create -qy -p "$(CURDIR)/$(dir $(@D))" -c conda-forge golangci-lint=$(GOLANGCI_VERSION); } >/dev/null || \
		GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_VERSION)

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(PYTHON_TOOLS)/bin/mypy:
	{ command -v micromamba && micromamba create -qy -p "$(CURDIR)/$(PYTHON_TOOLS)" -c conda-forge python=3.12 ruff mypy $$(grep -v '^#' examples/python/requirements.txt); } >/dev/null || \
		{ python3 -m venv $(PYTHON_TOOLS) && $(PYTHON_TOOLS)/bin/pip install -q ruff mypy -r examples/python/requirements.txt; }
