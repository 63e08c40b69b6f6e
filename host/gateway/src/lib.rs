//! The live tickgate gateway: sessions, market data and recovery.
