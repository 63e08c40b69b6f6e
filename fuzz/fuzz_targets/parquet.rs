//! Parquet files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PAR1") {
        tickgate_fuzz::read_export(bytes);
    }
});
