# The programs are static, so that one file is all that a machine needs.
export CGO_ENABLED ?= 0

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD = go build -trimpath -ldflags '-s -w -X github.com/sboed/sboed/internal/version.release=$(VERSION)'
PLATFORMS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

# The paper's own mesh if it lies beside the checkout, else our slice of its size.
STUDY ?= $(firstword $(wildcard ../shared/reference/rat/study.toml) examples/paper.toml)

.PHONY: build test test-neon generate bench dist clean

build:
	$(BUILD) -o bin/sboed-coordinator ./cmd/coordinator
	$(BUILD) -o bin/sboed-node ./cmd/node

test:
	go test -count=1 ./...

# The kernels, and the split scheme on a reference case, on an emulated arm64 processor.
EMULATED = GOOS=linux GOARCH=arm64 go test -count=1 -vet=asmdecl -exec qemu-aarch64
test-neon:
	$(EMULATED) -short ./numerics/kernel
	$(EMULATED) -run TestSplitAgreesWithTheTreatedCase ./numerics/fem

generate:
	go generate ./...

bench: build
	go run ./bench/speed $(STUDY) $(BENCHFLAGS)

dist:
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=sboed-$(VERSION)-$$os-$$arch; \
		for program in coordinator node; do \
			GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/$$name/sboed-$$program$$(GOOS=$$os go env GOEXE) ./cmd/$$program; \
		done; \
		cp -R LICENSE README.md docs examples deploy dist/$$name/; \
		if [ $$os = windows ]; then (cd dist; rm -f $$name.zip; zip -qr $$name.zip $$name); \
		else tar -C dist -czf dist/$$name.tar.gz $$name; fi; \
		rm -r dist/$$name; \
	done

clean:
	rm -rf bin dist
