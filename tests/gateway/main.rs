//! The live gateway, through the real binary and its sockets.

mod access;
mod bounds;
mod card;
mod clock;
mod cluster;
mod cluster_access;
mod console;
mod control;
mod crashes;
mod days;
mod feeds_in;
mod feeds_out;
mod fix;
mod guards;
mod harness;
mod journal;
mod long_days;
mod makers;
mod meo;
mod quickfix;
mod sample;
mod settings;
mod steps;
mod streams;
mod tom_in;
mod wire;
