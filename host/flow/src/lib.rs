//! Seeded order flow for tickgate.
