//! A workbook's rows, strings and styles, parted by form feeds. They are zipped here, so that
//! mutations reach what is behind the checksums.
#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const FIXED: [(&str, &str); 3] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="b" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="s" sheetId="1" r:id="s"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#,
    ),
];
/// Each part's path, and what stands before and after the input.
const FUZZED: [[&str; 3]; 3] = [
    ["xl/worksheets/sheet1.xml", "<worksheet><sheetData>", "</sheetData></worksheet>"],
    ["xl/sharedStrings.xml", "<sst>", "</sst>"],
    ["xl/styles.xml", "<styleSheet>", "</styleSheet>"],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, content: &[u8]| {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(path, options).unwrap();
        archive.write_all(content).unwrap();
    };
    FIXED.iter().for_each(|(path, content)| add(path, content.as_bytes()));
    for ([path, before, after], part) in FUZZED.iter().zip(bytes.split(|&byte| byte == b'\x0c')) {
        add(path, &[before.as_bytes(), part, after.as_bytes()].concat());
    }
    tickgate_fuzz::read_export(archive.finish().unwrap().get_ref());
});
