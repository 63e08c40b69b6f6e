//! Prints the gateware as Verilog, has Verilator turn it into C++, and links that in.
//!
//! Everything happens in Cargo's own folder for this build, so builds never share files.

#[path = "build/collisions.rs"]
mod collisions;
#[path = "build/lint.rs"]
mod lint;
#[path = "build/verilator.rs"]
mod verilator;

use std::mem::offset_of;
use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use tickgate_hdl::{
    FeedInputs, HALF_PERIOD_PS, Inputs, MAX_SERIES, MAX_SESSIONS, MAX_VENUES, Outputs, Pins, Ports,
    SegmentInputs, SegmentOutputs,
};

use crate::verilator::{Model, Verilator};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// An idle port and tracing that is off both slow a model, so each choice has one of its own.
const MODELS: [Model; 4] = [
    Model { name: "Orders", ports: Ports::Orders, traced: false },
    Model { name: "Quotes", ports: Ports::OrdersAndQuotes, traced: false },
    Model { name: "Sessions", ports: Ports::SessionsAndQuotes(MAX_SESSIONS), traced: false },
    Model { name: "Traced", ports: Ports::OrdersAndQuotes, traced: true },
];

fn main() -> Result<()> {
    println!("cargo::rustc-check-cfg=cfg(verilator)");
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-env-changed=VERILATOR");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let program = env::var_os("VERILATOR").unwrap_or("verilator".into());
    let Some(verilator) = Verilator::find(program, &out) else {
        fall_back(&out, "Verilator 5 was not found", "Install it (apt install verilator)");
        return Ok(());
    };
    let texts = MODELS.iter().map(verilog).collect::<Result<Vec<_>>>()?;
    match build(&verilator, &texts) {
        Ok(libraries) => link(&out, &libraries),
        Err(error) if env::var("TICKGATE_REQUIRE_TOOLS").is_ok_and(|value| value == "1") => {
            eprintln!("{error}");
            Err("Verilator's build failed, and TICKGATE_REQUIRE_TOOLS allows no fallback".into())
        }
        Err(error) => {
            let log = out.join("failure.log");
            fs::write(&log, error.to_string())?;
            let cure = format!("Mend the cause, which is in {},", log.display());
            fall_back(&out, "Verilator's build failed", &cure);
            Ok(())
        }
    }
}

/// The largest core.
fn verilog(model: &Model) -> Result<String> {
    let text = tickgate_hdl::verilog_with(MAX_SERIES, MAX_VENUES, model.ports);
    let text = collisions::spoiled(&text.ok_or("the card is too large")?)?;
    if text.contains("negedge") {
        return Err("the simulated card has no falling edge".into());
    }
    // Verilator works out all that depends on the inputs for each edge, so none is left unused.
    Ok(if model.traced { text } else { text.replace("posedge ", "edge ") })
}

/// Builds the static libraries side by side, and names them in the order of linking.
fn build(verilator: &Verilator, texts: &[String]) -> Result<Vec<String>> {
    thread::scope(|scope| {
        let models: [_; MODELS.len()] = std::array::from_fn(|at| {
            scope.spawn(move || verilator.model(MODELS[at], &texts[at], &pins(MODELS[at].ports)))
        });
        let runtime = verilator.runtime();
        let models = models.map(|model| model.join().map_err(|_| "a model's build panicked")?);
        models.into_iter().chain([runtime]).collect()
    })
}

fn link(out: &Path, libraries: &[String]) -> Result<()> {
    println!("cargo::rustc-cfg=verilator");
    println!("cargo::rustc-link-search=native={}", out.display());
    for library in libraries {
        println!("cargo::rustc-link-lib=static={library}");
    }
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR")? == "apple";
    println!("cargo::rustc-link-lib={}", if is_apple { "c++" } else { "stdc++" });
    Ok(())
}

fn fall_back(out: &Path, cause: &str, cure: &str) {
    println!(
        "cargo::warning={cause}, so the card will run on rust-hdl's far slower simulator. {cure} \
         and build again."
    );
    // A file that is never there makes every build try again.
    println!("cargo::rerun-if-changed={}", out.join("no-verilator").display());
}

/// Macros that copy each of a core's ports to or from its place in `Pins`.
fn pins(ports: Ports) -> String {
    let list = |is_there: bool, start: usize, ports: &[(&str, usize, usize)]| {
        let pin =
            |(port, offset, size): &(_, _, _)| format!(" PIN({port}, {}, {size})", start + offset);
        ports.iter().filter(|_| is_there).map(pin).collect::<String>()
    };
    let has_sessions = ports.sessions() > 0;
    let inputs = list(true, offset_of!(Pins, inputs), Inputs::PORTS)
        + &list(ports != Ports::Orders, offset_of!(Pins, feed), FeedInputs::PORTS)
        + &list(has_sessions, offset_of!(Pins, segment), SegmentInputs::PORTS);
    let outputs = list(true, offset_of!(Pins, outputs), Outputs::PORTS)
        + &list(has_sessions, offset_of!(Pins, reply), SegmentOutputs::PORTS);
    format!(
        "#define INPUTS(PIN){inputs}\n#define OUTPUTS(PIN){outputs}\n\
         #define HALF_PERIOD_PS {HALF_PERIOD_PS}\n"
    )
}
