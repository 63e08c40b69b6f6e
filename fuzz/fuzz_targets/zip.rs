//! Zip archives.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        tickgate_fuzz::read_export(bytes);
    }
});
