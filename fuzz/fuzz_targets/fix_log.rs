//! A FIX engine's log.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.windows(5).any(|start| start == b"8=FIX") {
        tickgate_fuzz::read_export(bytes);
    }
});
