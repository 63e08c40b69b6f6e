//! Vendors' quotes in place of a capture.

use crate::captures::recorded;
use crate::cli::Folder;

/// Grouped by contract, and gzipped.
const POLYGON: &[u8] = include_bytes!("../../host/screening/tests/cases/polygon-quotes.csv.gz");
const BATCH: &[u8] = include_bytes!("../../host/screening/tests/formats/batch.zip");

#[test]
fn vendors_quotes_decode_and_drive_the_venue() {
    for quotes in [POLYGON, BATCH] {
        let folder = Folder::with(&[("quotes", quotes)]);
        let decoded = folder.run("decode quotes");
        assert_eq!(
            decoded.events("series", "series"),
            ["XYZ   260220C00050000", "XYZ   260220P00045000"]
        );
        assert_eq!(decoded.events("away", "bid"), ["2.50", "1.20", "2.50", "1.20", "3.60", "0.70"]);

        let orders = folder.run("generate --around quotes --events 300").ok().out;
        std::fs::write(folder.path().join("orders.jsonl"), orders).unwrap();
        std::fs::write(folder.path().join("quotes.jsonl"), decoded.out).unwrap();
        let ran = folder.run("run quotes orders.jsonl --json");
        assert!(ran.events("trade", "qty").len() > 10);
        assert!(ran.out == folder.run("run quotes.jsonl orders.jsonl --json --card model").out);
    }
}

#[test]
fn a_venue_takes_the_flags_of_exports_but_no_fills() {
    let folder = Folder::with(&[
        ("quotes.csv", "when,symbol,bid,ask\n2026-01-16 15:00:00,X,250,260\n"),
        ("fills.csv", "time,symbol,price,qty\n2026-01-16 10:00:00,X,2,1\n"),
    ]);
    let ran = folder.run("decode quotes.csv --map time=when --time-zone UTC --divide price=100");
    assert_eq!(ran.events("away", "time bid"), ["2026-01-16T10:00:00.000000000-05:00 2.50"]);
    folder.run("run fills.csv --card model").refused("only `tickgate review` reads fills");
}

#[test]
#[ignore = "needs the real captures in TICKGATE_CAPTURES"]
fn real_dbn_files_decode_as_databentos_client_prints_them() {
    let decode = |name, fields| recorded(name).run("decode feed.pcap").events("away", fields);
    assert_eq!(
        decode("databento-opra-cbbo-1s.dbn.zst", "time series bid ask"),
        [
            "2025-02-20T08:00:01.000000000-05:00 AAPL  250221C00250000 - -",
            "2025-02-20T09:30:01.000000000-05:00 AAPL  250221C00250000 0.10 0.25",
            "2025-02-20T09:30:02.000000000-05:00 AAPL  250221C00250000 0.18 0.21",
            "2025-02-20T09:30:03.000000000-05:00 AAPL  250221C00250000 0.22 0.24",
        ]
    );
    // Publishers 34, 30, 24 and 36.
    assert_eq!(
        decode("databento-opra-mbp-1.dbn.zst", "venue bid ask"),
        ["C2 - -", "NBBO - -", "EDGX - -", "BZX - -"]
    );
}
