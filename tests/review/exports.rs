//! Exports as brokers, vendors and spreadsheets write them.

use crate::{FILLS, Folder, QUOTES, exports, review};

/// A market of 1.00 x 1.10, in which a buy at 2.00 is adjusted to 1.10 + 0.15.
const MARKET: &str = "time,symbol,bid,ask\n2026-01-16 10:00:00,XYZ   260220C00050000,1.00,1.10\n";
const SYMBOL: &str = "XYZ260220C00050000";
const ADJUSTED: &str = "2026-01-16T10:00:05.000000000-05:00 buy 1.25";

fn found(quotes: &str, fills: &str, flags: &str) -> Vec<String> {
    review(quotes, fills, &format!("--json {flags}")).events("ruling", "trade_time side price")
}

#[test]
fn one_fill_has_many_spellings() {
    for (fills, flags) in [
        ("time,series,price,qty\n2026-01-16 10:00:05,@,2,10", ""),
        ("Trade Date;Time;Symbol;Fill Price;Quantity\n16.01.2026;10:00:05;@;2,00;10", ""),
        ("Fills of today\n\nTIME,SYMBOL,B/S,PX,SIZE\n10:00:05 AM,@,BOT,$2.00,10\n,,,,", ""),
        ("TransactTime (UTC)\tTicker\tLastPx\tLastQty\n20260116-15:00:05\tO:@\t2\t10", ""),
        ("id,time,symbol,price,qty\nTotal,10:00:05,@,2,10\nTotal,,,,10", ""),
        ("ts,symbol,price,size\n1768575605000,@,2,10", ""),
        ("time,root,expiry,strike,type,price,qty\n10:00:05,xyz,2/20/2026,50,Call,2,10", ""),
        ("time,symbol,price,fill price,qty\n10:00:05,@,9,2,10", ""),
        ("when,what,at,lots\n10:00:05,@,2,10", "--map time=when,series=what,price=at,qty=lots"),
        ("time,symbol,price,qty\n09:00:05,@,2,10", "--time-zone fills.csv=America/Chicago"),
        ("time,symbol,price,qty\n10:00:05,@,2,10", "--date 2026-01-16 --time-zone -05:00"),
    ] {
        let fills = fills.replace('@', SYMBOL) + "\n";
        assert_eq!(found(MARKET, &fills, flags), [ADJUSTED], "{fills}");
    }
}

#[test]
fn letter_case_makes_no_second_venue_or_series() {
    let quotes = "time,symbol,venue,bid,ask\n2026-01-16 10:00:00,Abc,CBOE,0.90,0.95\n\
                  10:00:01,abc,Cboe,1.00,1.10\n";
    assert_eq!(found(quotes, "time,symbol,price,qty\n10:00:05,ABC,2,10\n", ""), [ADJUSTED]);
}

#[test]
fn fills_may_be_newest_first_and_come_before_the_quotes() {
    let mut lines: Vec<_> = FILLS.lines().collect();
    lines[1..].reverse();
    let ran = exports(QUOTES, &lines.join("\n")).run("review fills.csv quotes.csv --json");
    assert_eq!(ran.ok().out, review(QUOTES, FILLS, "--json").out);
}

#[test]
fn at_one_instant_the_earlier_file_goes_first() {
    let quotes = format!("{MARKET}2026-01-16 10:00:05,{SYMBOL},1.90,2.00\n");
    let folder = exports(&quotes, &format!("time,symbol,price,qty\n10:00:05,{SYMBOL},2,10\n"));
    let found = |files| folder.run(&format!("review {files} --json")).events("ruling", "price");
    assert_eq!(found("fills.csv quotes.csv"), ["1.25"]);
    assert_eq!(found("quotes.csv fills.csv"), [""; 0]);
}

#[test]
fn a_negative_quantity_is_a_sell_and_capacity_is_the_own_sides() {
    let fills = format!("time,symbol,price,qty\n10:00:05,{SYMBOL},0.50,-10\n");
    let ran = review(MARKET, &fills, "--json --capacity customer");
    assert_eq!(
        ran.events("ruling", "side own_side price deadline"),
        ["sell sell 0.85 2026-01-16T10:30:05.000000000-05:00"]
    );
}

#[test]
fn an_order_time_counts_only_for_an_order_that_traded_at_several_prices() {
    let quotes = format!("{MARKET}2026-01-16 10:00:04,{SYMBOL},1.90,2.00\n");
    let fills = |first| {
        let row = |price| format!("10:00:05,10:00:01,{SYMBOL},{price},10\n");
        format!("time,order time,symbol,price,qty\n{}{}", row(first), row("2.00"))
    };
    assert_eq!(found(&quotes, &fills("2.00"), ""), [""; 0]);
    assert_eq!(found(&quotes, &fills("1.10"), ""), [ADJUSTED]);
}

#[test]
fn a_linkage_trades_extra_time_is_not_the_firms() {
    let fills = format!("time,symbol,price,qty,linkage\n10:00:05,{SYMBOL},2,10,yes\n");
    let deadlines = review(MARKET, &fills, "--json").events("ruling", "deadline");
    assert_eq!(deadlines, ["2026-01-16T10:15:05.000000000-05:00"]);
}

#[test]
fn fills_alone_may_bring_their_own_market() {
    let fills = "time,symbol,price,qty,bid,ask\n2026-01-16 10:00:05,X,2,10,1.00,1.10\n";
    let ran = Folder::with(&[("fills.csv", fills)]).run("review fills.csv --json");
    assert_eq!(ran.events("ruling", "trade_time side price"), [ADJUSTED]);
}

#[test]
fn the_stake_counts_the_multiplier_and_a_repeated_id_is_told_apart() {
    let row = format!("7,10:00:05,{SYMBOL},2,10,10\n");
    let ran = review(MARKET, &format!("id,time,symbol,price,qty,multiplier\n{row}{row}"), "--json");
    assert_eq!(ran.events("ruling", "trade at_stake"), ["7 75.00", "7#2 75.00"]);
    assert!(ran.err.contains("fills.csv:3: this id was used before"), "{}", ran.err);
}

#[test]
fn fills_that_no_quote_covers_are_pointed_out() {
    let ran = review(MARKET, &format!("time,symbol,price,qty\n15:00:05,{SYMBOL},2,10\n"), "").ok();
    assert!(ran.err.contains("share a date and a time zone"), "{}", ran.err);
    let ran = review(MARKET, "time,symbol,price,qty\n10:00:05,Other,2,10\n", "--json");
    assert_eq!(ran.events("ruling", "action rule"), ["needs-theoretical 521(b)(2)"]);
}

#[test]
fn a_market_that_looks_misread_gets_no_ruling_unless_the_user_insists() {
    let fills = format!("time,symbol,price,qty\n10:00:05,{SYMBOL},200,10\n");
    let ran = review(MARKET, &fills, "--json");
    assert_eq!(ran.events("ruling", "action price"), ["needs-theoretical -"]);
    assert!(ran.err.contains("warning: fills.csv: 1 of 1 fill traded at over 50"), "{}", ran.err);
    assert_eq!(found(MARKET, &fills, "--unchecked"), [ADJUSTED]);
    assert_eq!(found(MARKET, &fills, "--divide fills.csv:price=100"), [ADJUSTED]);
}

#[test]
fn bad_exports_name_the_line_and_the_cause() {
    for (fills, cause) in [
        ("time,symbol,price\n10:00:05,X,2", "1: no column for `qty`"),
        ("time,symbol,price,price,qty\n10:00:05,X,2,2,1", "1: two columns named `price`"),
        ("time,symbol,price,qty\n10:00:05,X,two,1", "2: `price` is `two`"),
        ("time,symbol,price,qty\n10:00:05,X,0,1", "2: `price` is `0`"),
        ("time,symbol,price,qty\n10:00:05,X,2,1.5", "2: `qty` is `1.5`"),
        ("time,symbol,price,qty\n10:00:05,X\0,2,1", "2: `symbol` is `X\\u{0}`: has a control"),
        ("time,symbol,price,qty\n10:00:05,,2,1", "2: `symbol` is empty"),
        ("time,symbol,price,qty\n2026-01-16,X,2,1", "2: `time` is `2026-01-16`: a date with no"),
        (
            "time,symbol,price,qty\n03/04/2026 10:00,X,2,1",
            "2: `time` is `03/04/2026 10:00`: either",
        ),
        ("time,symbol,price,qty,side\n10:00:05,X,2,1,hold", "2: `side` is `hold`"),
        ("time,symbol,price,qty,side\n10:00:05,X,2,-1,buy", "2: `qty` is `-1`: negative in a buy"),
        ("time,symbol,price,qty,limit\n10:00:05,X,2,1,2", " no column says which side `limit`"),
    ] {
        review(MARKET, &format!("{fills}\n"), "").refused(&format!("fills.csv:{cause}"));
    }
    review(QUOTES, FILLS, "--map price=Px").refused("no export has a column `Px`");
    review(QUOTES, FILLS, "--map prise=Px").refused("the nearest is `price`");
    review(QUOTES, FILLS, "--time-zone other.csv=UTC").refused("none of the exports");
}

#[test]
fn damaged_exports_never_panic() {
    use tickgate_review::Reviewer;
    use tickgate_screening::{Files, Screening};

    let (mut random, mut screened) = (fastrand::Rng::with_seed(521), 0);
    for _ in 0..500 {
        let mut files =
            [("quotes.csv", QUOTES), ("fills.csv", FILLS)].map(|it| (it.0, it.1.into()));
        for _ in 0..random.usize(1..4) {
            let bytes: &mut Vec<u8> = &mut files[random.usize(..2)].1;
            let at = random.usize(..bytes.len());
            let piece = random.choice(["", "9", "0", "999999", ",", "\"", "\n", "-", "é"]).unwrap();
            bytes.splice(at..bytes.len().min(at + random.usize(..3)), piece.bytes());
        }
        let folder = Folder::with(&files);
        let paths = files.map(|file| folder.path().join(file.0));
        let Ok(Files { mut inputs, names, .. }) = Files::open(&paths, &Default::default()) else {
            continue;
        };
        let mut screening = Screening::new(Reviewer::new(Default::default()), None, names, true);
        while screening.feed(&mut inputs) == Ok(true) {}
        let report = screening.finish(Vec::new(), true);
        report.write_html(&mut Vec::new()).and(report.write_table(&mut Vec::new())).unwrap();
        screened += 1;
    }
    assert!(screened > 100, "{screened}");
}
