use tickgate_protocols::fix::*;
use tickgate_types::{Price, Time};

/// Frames a body that has `|` for SOH.
pub fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!("8=FIX.4.2|9={}|", body.as_ref().len());
    let bytes = head.as_bytes().iter().chain(body.as_ref());
    let mut bytes: Vec<u8> = bytes.map(|&byte| if byte == b'|' { 1 } else { byte }).collect();
    let sum = bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256;
    bytes.extend(format!("10={sum:03}\x01").bytes());
    bytes
}

fn whole(stream: &[u8]) -> Message<'_> {
    let (message, length) = Message::split(stream, 4096).unwrap().unwrap();
    assert_eq!(length, stream.len());
    message
}

fn written(fill: impl FnOnce(&mut Fields)) -> Vec<u8> {
    let mut out = b"earlier".to_vec();
    write_message(&mut out, b"8", fill);
    out.split_off(7)
}

#[test]
fn values_are_written_as_fix_spells_them() {
    let message = written(|fields| {
        fields.uint(14, 0u8).uint(17, u64::MAX).char(54, b'1').text(1, "").display(58, "");
        for price in ["0", "1.5", "-0.005", "1999.123456789"] {
            fields.price(44, price.parse().unwrap());
        }
        fields.time(60, Time::from_nanos(Time::START.nanos() + 7_999_999));
    });
    let expected = "35=8|14=0|17=18446744073709551615|54=1|44=0.00|44=1.50|44=-0.005|\
                    44=1999.123456789|60=20260102-14:30:00.007|";
    assert_eq!(message, framed(expected));
}

#[test]
fn the_body_length_takes_as_many_digits_as_it_needs() {
    assert_eq!(written(|_| {}), framed("35=8|"));
    for length in [1, 90, 91, 990, 991] {
        let text = "x".repeat(length);
        assert_eq!(
            written(|fields| _ = fields.text(58, &text)),
            framed(format!("35=8|58={text}|"))
        );
    }
}

#[test]
fn text_cannot_start_a_field_of_its_own() {
    let text = "a\x0138=9\n";
    let message = written(|fields| _ = fields.text(11, text).display(58, text).char(54, SOH));
    assert_eq!(message, framed("35=8|11=a?38=9?|58=a?38=9?|54=?|"));
}

#[test]
fn fields_are_found_by_tag_and_data_may_hold_soh() {
    let stream = framed("35=A|34=007|95=6|96=a|38=1|44=1.25|43=Y|58=a=b|");
    let message = whole(&stream);
    assert_eq!(
        (message.msg_type(), message.flaw(), message.repeated_tag()),
        (&b"A"[..], None, None)
    );
    assert_eq!((message.uint(34), message.price(44)), (Some(7), Some(Price::from_cents(125))));
    assert_eq!((message.text(96), message.get(38)), (Some("a\x0138=1"), None));
    assert_eq!((message.flag(43), message.text(58)), (true, Some("a=b")));
    assert_eq!(whole(&framed("35=D|38=1|38=9|")).repeated_tag(), Some(38));
}

#[test]
fn a_flawed_message_still_gives_its_number() {
    let crowd = "58=x|".repeat(MAX_FIELDS);
    for (fields, flaw) in [
        ("x=1|", Flaw::BadTag),
        ("|", Flaw::BadTag),
        ("0=1|", Flaw::BadTag),
        ("4294967307=1|", Flaw::BadTag),
        ("58=|", Flaw::Empty(58)),
        ("95=18446744073709551615|96=x|", Flaw::DataLength(96)),
        (&crowd, Flaw::TooManyFields),
    ] {
        let stream = framed(format!("35=D|34=2|{fields}"));
        assert_eq!((whole(&stream).flaw(), whole(&stream).uint(34)), (Some(flaw), Some(2)));
    }
}

#[test]
fn garbled_bytes_are_named_and_the_next_message_is_found() {
    let good = framed("35=0|34=2|");
    let changed = |from, to| String::from_utf8_lossy(&good).replace(from, to).into_bytes();
    for (garbled, error) in [
        (changed("4.2", "4.4"), FrameError::Begin),
        (changed("9=10", "9=11"), FrameError::Length),
        (changed("9=10", "9=-1"), FrameError::Length),
        (changed("9=10", "9=00000000000"), FrameError::Length),
        (changed("9=10", "9=9999"), FrameError::TooLong(4096)),
        (changed("34=2", "34=3"), FrameError::Checksum),
        (framed("34=2|35=0|"), FrameError::Type),
        (framed("35=|"), FrameError::Type),
    ] {
        let stream = [&garbled[..], &good].concat();
        assert_eq!(Message::split(&stream, 4096), Err(error));
        assert_eq!(resync(&stream), garbled.len(), "{error}");
    }
    assert_eq!(resync(b"junk8=FI"), 4);
}

#[test]
fn times_and_quantities_are_read_strictly() {
    let after_start = |text: &str| Some(parse_time(text.as_bytes())?.nanos() - Time::START.nanos());
    assert_eq!(after_start("20260102-14:30:00"), Some(0));
    assert_eq!(after_start("20260102-14:30:01.250"), Some(1_250_000_000));
    assert_eq!(after_start("20260102-14:29:60.000000001"), Some(1));
    for bad in ["20260230-14:30:00", "20260102-24:00:00", "20260102-14:30:00.", "99991231-00:00:00"]
    {
        assert_eq!(after_start(bad), None, "{bad}");
    }
    let quantities =
        ["10", "10.", "10.00", "10.5", "-1", "", "1e1"].map(|it| parse_qty(it.as_bytes()));
    assert_eq!(quantities, [Some(10), Some(10), Some(10), None, None, None, None]);
}

#[test]
fn tags_repeat_only_in_groups_of_the_stated_size() {
    for (fields, fault) in [
        ("79=A|", None),
        ("78=0|", None),
        ("78=2|79=A|80=1|79=B|", None),
        ("453=2|448=A|802=2|523=x|523=y|448=B|802=1|523=z|", None),
        ("5000=2|5001=a|5001=b|", None),
        ("78=1|79=A|79=B|", Some(Repetition::Count(78))),
        ("386=x|336=A|", Some(Repetition::Count(386))),
        ("453=1|448=A|802=2|523=x|", Some(Repetition::Count(802))),
        ("79=A|79=B|", Some(Repetition::Tag(79))),
        ("78=1|79=A|78=1|79=B|", Some(Repetition::Tag(78))),
        ("1090=1|1090=9|", Some(Repetition::Tag(1090))),
    ] {
        assert_eq!(whole(&framed(format!("35=D|{fields}"))).faulty_repetition(), fault, "{fields}");
    }
}

#[test]
fn another_version_is_framed_on_request_however_it_is_cut() {
    let stream = b"8=FIXT.1.1\x019=5\x0135=A\x0110=002\x01";
    for cut in 0..stream.len() {
        assert_eq!(Message::split_any_version(&stream[..cut], 4096), Ok(None), "{cut}");
    }
    let (message, _) = Message::split_any_version(stream, 4096).unwrap().unwrap();
    assert_eq!((message.version(), message.msg_type()), (&b"FIXT.1.1"[..], &b"A"[..]));
    for junk in ["GET /", "8=FIX.4.4\x0135=A", "8=a-version-that-never-ends"] {
        assert_eq!(Message::split_any_version(junk.as_bytes(), 4096), Err(FrameError::Begin));
    }
}
