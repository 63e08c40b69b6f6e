//! Databento's DBN.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"DBN") {
        tickgate_fuzz::read_export(bytes);
    }
});
