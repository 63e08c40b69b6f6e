//! Files that are no CSV text.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::{CALL, FILLS, PUT, QUOTES, Reviewed, review_files};

const DBN: &[u8] = include_bytes!("../formats/cmbp-1.dbn");
const JSON: &str = include_str!("../formats/cmbp-1.jsonl");
const BATCH: &[u8] = include_bytes!("../formats/batch.zip");
const PARQUET: &[u8] = include_bytes!("../formats/plain.parquet");
const FLEX: &str = include_str!("../cases/ibkr-flex-xml.xml");

fn with_fills(quotes: &[u8]) -> Result<Reviewed, String> {
    review_files(&[("quotes", quotes), ("fills", FILLS.as_bytes())], "")
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let error = with_fills(bytes).unwrap_err();
    assert!(error.contains(cause), "{cause:?} is not in {error:?}");
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, text) in files {
        archive.start_file(name, options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_clean_case_reads_the_same_in_every_format() {
    let files: [&[u8]; 10] = [
        DBN,
        JSON.as_bytes(),
        BATCH,
        PARQUET,
        include_bytes!("../formats/cmbp-1.csv"),
        include_bytes!("../formats/mbp-1.dbn"),
        include_bytes!("../formats/typed.parquet"),
        &zstd(PARQUET),
        &[zstd(&DBN[..500]), zstd(&DBN[500..])].concat(),
        &zip(&[("day/quotes.csv", QUOTES), ("__MACOSX/._quotes.csv", ""), ("README.txt", "")]),
    ];
    for (index, quotes) in files.into_iter().enumerate() {
        assert_eq!(with_fills(quotes).unwrap().brief(), [CALL, PUT], "file {index}");
    }
    let files =
        [("quotes", QUOTES.as_bytes()), ("fills", include_bytes!("../formats/sheets.xlsx"))];
    assert_eq!(review_files(&files, "").unwrap().brief(), [CALL, PUT]);
}

#[test]
fn a_file_that_is_cut_off_or_damaged_is_refused() {
    let cut = |bytes: &[u8]| bytes[..bytes.len() - 30].to_vec();
    assert_refused(&cut(DBN), "quotes: cannot be read as DBN: record 6: cut off");
    assert_refused(&cut(&zstd(DBN)), "the zstd data is cut off or damaged");
    assert_refused(&cut(BATCH), "the zip archive is cut off or damaged");
    assert_refused(&cut(PARQUET), "cannot be read as Parquet");
    assert_refused(&cut(JSON.as_bytes()), "quotes:6: not one whole JSON object");
    assert_refused(FLEX.split("</TradeConfirms>").next().unwrap().as_bytes(), "the XML is cut off");

    let mut changed = zip(&[("quotes.csv", QUOTES)]);
    let price = changed.windows(4).position(|text| text == b"2.60").unwrap();
    changed[price] = b'3';
    assert_refused(&changed, "its checksum is wrong");
}

#[test]
fn a_file_that_holds_something_else_says_what() {
    assert_refused(&zip(&[("a.csv", QUOTES), ("b.csv", FILLS)]), "holds 2 files, such as `a.csv`");
    assert_refused(b"<?xml version=\"1.0\"?>\n<OFX/>", "this XML is `OFX`");
    assert_refused(&zstd(&zstd(&zstd(DBN))), "packed more than 2 times over");
    assert_refused(FLEX.replace("\"0.7\"", "\"x\"").as_bytes(), "quotes:6: `price` is `x`");
}

#[test]
fn a_file_may_not_expand_without_bound() {
    let comment = [&[b'#'; 1 << 20][..], b"\n"].concat();
    assert_refused(&zstd(&comment).repeat(100), "expands to more than 1100 times its size");
}

#[test]
fn a_damaged_byte_never_panics() {
    for file in [DBN, PARQUET, BATCH] {
        for at in (0..file.len()).step_by(19) {
            let mut damaged = file.to_vec();
            damaged[at] ^= 0x2d;
            if let Err(error) = with_fills(&damaged) {
                assert!(!error.contains(char::is_control), "{error:?}");
            }
        }
    }
}
