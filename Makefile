# Each target installs the tools that it needs, if they are missing.

TICKGATE := $(or $(CARGO_TARGET_DIR),target)/release/tickgate

.PHONY: demo build test soak drill wire bench lint lint-page

# It builds the venue and the card, and nothing else of the command. Without Verilator this and
# `build` still work, on a slower simulator, and say so.
demo:
	-scripts/install g++ verilator
	cargo run --locked --package tickgate-demo

build:
	-scripts/install g++ verilator
	cargo build --release --locked

test:
	scripts/install g++ verilator
	-scripts/install quickfix nats-server faketime
	-scripts/install chromium
	-scripts/fetch-fix-dictionary
	cargo test --workspace --locked $(if $(TICKGATE_CAPTURES),-- --include-ignored)

# The seeded simulation of the whole gateway, for long.
DAYS = 1000
SEED = 1
soak:
	TICKGATE_DAYS=$(DAYS) TICKGATE_SEED=$(SEED) cargo test --workspace --locked --lib simulation -- --nocapture

# Kills and pauses gateways and a NATS server under load, and prints the failover time.
drill:
	scripts/install g++ verilator nats-server
	cargo test --workspace --locked --test drill

# The gateway's tests and the drill, with a simulated card in front of every gateway.
wire:
	scripts/install g++ verilator nats-server
	-scripts/install quickfix faketime
	-scripts/install chromium
	-scripts/fetch-fix-dictionary
	TICKGATE_INGRESS=wire cargo test --workspace --locked --test gateway --test drill

# Latencies, then the speed targets; docs/performance.md describes both.
bench: build
	$(TICKGATE) bench --plots $(dir $(TICKGATE))plots
	cargo bench --locked --bench targets

lint: lint-page
	scripts/install shellcheck cppcheck
	cargo fmt --all --check
	cargo check --workspace --locked
	cargo check --lib --no-default-features --locked
	! cargo tree --no-default-features --edges no-dev --locked | grep -wE 'tokio|hyper|async-nats|clap|plotters|parquet|dbn|calamine|zstd'
	cargo clippy --workspace --all-targets --test drill --locked -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --workspace --no-deps --lib --locked
	shellcheck .ci/run scripts/* fuzz/run
	cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability --std=c++14 tests/gateway/quickfix

# The console's JavaScript. Only these checks need Node.js, and their tools go under target/.
PAGE := host/gateway/src/console/page
PAGE_TOOLS := $(or $(CARGO_TARGET_DIR),target)/page-tools

$(PAGE_TOOLS)/installed: $(wildcard host/gateway/page-lint/*)
	scripts/install node npm
	mkdir -p $(PAGE_TOOLS)
	cp $^ $(PAGE_TOOLS)
	cd $(PAGE_TOOLS) && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

lint-page: $(PAGE_TOOLS)/installed
	scripts/install node
	$(PAGE_TOOLS)/node_modules/.bin/eslint --config $(PAGE_TOOLS)/eslint.config.js --max-warnings 0 $(PAGE)
	$(PAGE_TOOLS)/node_modules/.bin/tsc --checkJs --noEmit --strict --skipDefaultLibCheck \
		--target es2022 --module es2022 $(PAGE)/*.js $(PAGE)/view.d.ts

include hdl/hardware.mk
