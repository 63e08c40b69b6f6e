//! Quotes as JSON Lines.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"{") {
        tickgate_fuzz::read_export(bytes);
    }
});
