//! JSON Lines and CSV, as they are saved and as they go wrong.

use crate::cli::{Folder, Ran};

const CSV: &str = include_str!("samples/orders.csv");
const JSON: &str = include_str!("samples/orders.jsonl");

fn run(bytes: impl AsRef<[u8]>) -> Ran {
    Folder::with(&[("file", bytes)]).run("run file --json --card model")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn both_samples_trade_as_the_rules_say() {
    let ran = run(JSON);
    let trades = ran.events("trade", "buy sell qty price");
    assert_eq!(trades, ["b1 s1 1200 1205.75", "b1 s2 5 1215.00"]);
    assert_eq!(ran.events("cancelled", "id qty reason"), ["s2 5 user"]);
    assert_eq!(run(CSV).out, ran.out);
}

#[test]
fn a_file_saved_another_way_decodes_like_the_clean_one() {
    let (header, rows) = CSV.split_once('\n').unwrap();
    let texts = [
        format!("\u{feff}{CSV}"),
        format!("\u{feff}{JSON}"),
        CSV.replace('\n', "\r\n"),
        JSON.replace('\n', "\r\n\r\n"),
        CSV.replace(',', "\t"),
        CSV.replace(',', ";").replace('.', ","),
        CSV.replace("1205.75", "\"$1,205.75\""),
        CSV.replace("2026-01-15", "1/15/2026").replace("13:30:04", "1:30:04 PM"),
        CSV.replace("order,", "ORDER,").replace("sell", "Sell").replace("true", "TRUE"),
        format!("{}\n{rows}", header.to_uppercase().replace('_', " ")),
        format!("Orders of 15 January\n\n{header}\n,,,\n{rows},,,,\n"),
        JSON.trim_end().to_owned(),
    ];
    let windows_1252 = CSV.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let encoded = [utf16(CSV, u16::to_le_bytes), utf16(JSON, u16::to_be_bytes), windows_1252];
    let decode = |bytes: &[u8]| Folder::with(&[("file", bytes)]).run("decode file").ok().out;
    let clean = decode(JSON.as_bytes());
    assert!(clean.contains("\"member\":\"Société\""), "{clean}");
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(decode(&bytes), clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_bad_line_is_named_after_the_output_of_the_good_ones() {
    let good = run(JSON).out;
    for (line, cause) in [
        (r#"{"type":"cancel","idd":"s1"}"#, "unknown field `idd`; the nearest known is `id`"),
        (r#"{"type":"cancle","id":"s1"}"#, "unknown type `cancle`; the nearest known is `cancel`"),
        (r#"{"type":"order","id":"x","series":"XYZ","qty":1}"#, "`side` is missing"),
        (r#"{"type":"time","time":"09:00:00"}"#, "time goes backwards"),
        (r#"{"type":"away","series":"ABC","venue":"X"}"#, "series \"ABC\" is not defined"),
        (r#"{"type":"cancel","id":"#, ""),
        (&"[".repeat(100_000), ""),
    ] {
        let ran = run(format!("{JSON}{line}\n"));
        ran.refused(&format!("file:7: {cause}"));
        assert_eq!(ran.out, good);
    }
}

#[test]
fn what_is_no_scenario_says_what_it_is() {
    run(b"PK\x03\x04 and so on").refused("the zip archive is cut off or damaged");
    run("time,symbol,side,qty,price\n").refused("only `tickgate review` reads fills");
    run(&CSV[..CSV.find(",1215,ioc").unwrap()]).refused("file:6: the file looks cut off");
    assert!(run("").ok().err.contains("the file holds no events"));
    let folder = Folder::with(&[("file", JSON)]);
    folder.run("run missing.csv").refused("missing.csv: no such file");
    folder.run("run file --stats file").refused("would be overwritten");
}

#[test]
fn a_generated_day_repeats_with_its_seed_and_runs() {
    let folder = Folder::with(&[("day.jsonl", "")]);
    let generate = |seed| folder.run(&format!("generate --events 2000 --days 1 --seed {seed}")).out;
    let day = generate(7);
    assert!(day == generate(7) && day != generate(8));
    std::fs::write(folder.path().join("day.jsonl"), &day).unwrap();
    assert!(folder.run("decode day.jsonl").out == day);
    assert!(folder.run("run day.jsonl --json").events("trade", "trade").len() > 50);
}

#[test]
fn reading_ahead_stops_at_the_line_that_is_refused_and_loses_none_before_it() {
    let order =
        |id| format!(r#"{{"type":"order","id":{id},"series":"A","side":"buy","qty":1,"price":1}}"#);
    for refused in [r#"{"type":"away","series":"B","venue":"X"}"#, r#"{"type":"order"}"#] {
        let lines = [r#"{"type":"series","series":"A"}"#.to_owned()].into_iter();
        let lines = lines.chain((0..20).map(order)).chain([refused.to_owned(), order(20)]);
        let ran = run(lines.collect::<Vec<_>>().join("\n"));
        assert!(ran.err.contains("file:22: "), "{}", ran.err);
        assert_eq!(ran.out.matches("accepted").count(), 20);
    }
}
