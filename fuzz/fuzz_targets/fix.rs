//! FIX framing, fields and values. The input is tried as a stream, as a body and as a user's text.
#![no_main]

use tickgate_protocols::fix::{self, Message, tag};

const LIMIT: usize = 8192;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
    if let Ok(Some((message, _))) = Message::split_any_version(bytes, LIMIT) {
        assert_eq!(message.version() == b"FIX.4.2", Message::split(bytes, LIMIT).is_ok());
    }

    let mut stream = Vec::new();
    fix::write_message(&mut stream, b"D", |fields| _ = fields.encoded(bytes));
    read(&stream);

    stream.clear();
    fix::write_message(&mut stream, b"D", |fields| _ = fields.text(tag::TEXT, bytes));
    if let Ok(Some((message, _))) = Message::split(&stream, LIMIT) {
        assert_eq!(message.flaw(), None);
        assert_eq!(message.get(tag::TEXT).map_or(0, <[u8]>::len), bytes.len());
    }
});

fn read(mut stream: &[u8]) {
    while Message::is_ready(stream, LIMIT) {
        let Ok(split) = Message::split(stream, LIMIT) else {
            stream = &stream[fix::resync(stream)..];
            continue;
        };
        let (message, length) = split.expect("it was ready");
        let _ = message.faulty_repetition();
        for (_, value) in message.fields() {
            assert!(!value.is_empty());
            let _ = (fix::parse_qty(value), fix::parse_time(value));
            if let Some(price) = fix::parse_price(value) {
                let mut written = Vec::new();
                fix::Fields::new(&mut written).price(tag::PRICE, price);
                assert_eq!(written, format!("44={price}\x01").as_bytes());
            }
        }
        stream = &stream[length..];
    }
}
