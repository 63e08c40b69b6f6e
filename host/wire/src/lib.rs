//! Codecs for SesM, MEO, FIX 4.2, MACH, ToM and OPRA.
