# Each target installs the tools that it needs, if they are missing.

TICKGATE := $(or $(CARGO_TARGET_DIR),target)/release/tickgate

.PHONY: demo build test soak drill wire bench lint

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
	-scripts/fetch-fix-dictionary
	TICKGATE_INGRESS=wire cargo test --workspace --locked --test gateway --test drill

# Latencies, then the speed targets; docs/performance.md describes both.
bench: build
	$(TICKGATE) bench --plots $(dir $(TICKGATE))plots
	cargo bench --locked --bench targets

lint:
	scripts/install shellcheck cppcheck
	cargo fmt --all --check
	cargo check --workspace --locked
	cargo check --lib --no-default-features --locked
	! cargo tree --no-default-features --edges no-dev --locked | grep -wE 'tokio|async-nats|clap|plotters|parquet|dbn|calamine|zstd'
	cargo clippy --workspace --all-targets --test drill --locked -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --workspace --no-deps --lib --locked
	shellcheck .ci/run scripts/* fuzz/run
	cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability --std=c++14 tests/gateway/quickfix

include hdl/hardware.mk
