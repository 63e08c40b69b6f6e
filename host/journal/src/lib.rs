//! The tickgate gateway's journal and snapshots.
