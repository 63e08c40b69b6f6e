//! The gateware of the tickgate card, in rust-hdl.
