//! The simulated tickgate card, on Verilator or rust-hdl's simulator.
