//! The pipelined driver that joins tickgate's card to its market.
