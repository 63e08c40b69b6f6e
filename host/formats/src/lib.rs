//! Scenario files and event output for tickgate.
