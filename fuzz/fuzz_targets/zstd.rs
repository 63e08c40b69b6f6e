//! Files compressed with zstd.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"\x28\xb5\x2f\xfd") {
        tickgate_fuzz::read_export(bytes);
    }
});
