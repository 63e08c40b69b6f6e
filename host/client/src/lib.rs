//! A small order-entry client for the tickgate gateway.
