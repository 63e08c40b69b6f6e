//! The worked example in each form of output.

use crate::{FILLS, QUOTES, exports, review};

#[test]
fn the_example_has_the_remedies_stakes_and_deadlines_of_the_rule() {
    let ran = review(QUOTES, FILLS, "--json");
    assert_eq!(
        ran.events("ruling", "trade side theoretical action price at_stake rule"),
        [
            // 2.60 + 2 x 0.15, and (3.70 - 2.90) x 100 x 100.
            "F2 buy 2.60 adjust 2.90 8000.00 521(c)(4)(A)",
            // 1.20 - 0.15, and (1.05 - 0.70) x 20 x 100.
            "F3 sell 1.20 adjust 1.05 700.00 521(c)(4)(B)",
            "F4 - - needs-theoretical - - 521(b)(3)",
            // 1.05 is above the Customer's limit of 0.90. (1.20 - 0.80) x 30 x 100.
            "F5 sell 1.20 nullify - 1200.00 521(c)(4)(B)",
        ]
    );
    let deadlines = ["10:15:21.25", "10:35:12.00", "10:24:30.00", "10:27:00.00"];
    let deadlines = deadlines.map(|time| format!("2026-01-16T{time}0000000-05:00"));
    assert_eq!(ran.events("ruling", "deadline"), deadlines);
    // 2.60 + 1.00. The Monday is Martin Luther King Day.
    assert_eq!(
        ran.events("ruling", "catastrophic_price catastrophic_deadline")[0],
        "3.60 2026-01-20T08:30:00.000000000-05:00"
    );
}

#[test]
fn the_manual_shows_what_the_example_prints() {
    let ran = review(QUOTES, FILLS, "").ok();
    let summary = ran.err.lines().last().unwrap();
    assert!(summary.contains("4 reviewable, $9,900.00 at stake"), "{summary}");
    let printed = format!("{}{summary}", ran.out);
    assert!(include_str!("../../docs/review.md").contains(&printed), "{printed}");
}

#[test]
fn the_2015_text_nullifies_a_customers_error() {
    let actions = review(QUOTES, FILLS, "--json --rule-521 2015").events("ruling", "trade action");
    assert_eq!(actions[..2], ["F2 adjust", "F3 nullify"]);
}

#[test]
fn a_closure_moves_the_next_morning() {
    let ran = review(QUOTES, FILLS, "--json --closure 2026-01-20,2026-01-21");
    assert!(ran.events("ruling", "catastrophic_deadline")[0].starts_with("2026-01-22T08:30"));
}

#[test]
fn all_lists_the_trades_that_stand() {
    let found = review(QUOTES, FILLS, "--json --all").events("ruling", "trade action rule");
    assert_eq!((found.len(), found[0].as_str()), (5, "F1 stand 521(c)(1)"));
}

#[test]
fn csv_has_a_header_even_with_nothing_to_report() {
    let rows = |fills| review(QUOTES, fills, "--csv").ok().out;
    let (all, none) = (rows(FILLS), rows(&FILLS[..FILLS.find("F2").unwrap()]));
    assert_eq!((all.lines().count(), none.lines().count()), (5, 1));
    assert!(all.starts_with(&none) && none.starts_with("time,status,trade,series,"));
    assert!(all.contains(",obvious,adjust,2.90,8000.00,"), "{all}");
}

fn page(fills: &str) -> String {
    let folder = exports(QUOTES, fills);
    let path = folder.path().join("page.html");
    std::fs::write(&path, "an earlier page").unwrap();
    folder.run("review quotes.csv fills.csv --html page.html").ok();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_page_charts_each_finding_and_needs_nothing_else() {
    let page = page(FILLS);
    assert!(page.starts_with("<!doctype html>") && page.ends_with("</html>\n"));
    assert_eq!(page.matches("<svg").count(), 4);
    // An Obvious Error in F2 starts at 2.60 + 0.40.
    assert!(page.contains(">Error from 3.00<") && page.contains(">Adjusted 2.90<"));
    assert!(["<script", "src=", "url(", "://", "NaN"].iter().all(|word| !page.contains(word)));
}

#[test]
fn names_stay_text_in_every_output() {
    let fills = FILLS
        .replace("DESK", "<script>alert(1)</script>")
        .replace("RETAIL", "=1+1")
        .replace("F2", "\"@\x1b[2J\"\"<b>,\"");
    let page = page(&fills);
    assert!(!page.contains("<script") && !page.contains("&quot;<b>") && !page.contains('\x1b'));
    assert!(page.contains("<td>&lt;script&gt;alert(1)&lt;/script&gt;</td>"));
    assert!(page.contains("<td>=1+1</td>"));

    let csv = review(QUOTES, &fills, "--csv").ok().out;
    assert!(csv.contains(r#","'=1+1","#) && !csv.contains(",=1+1"), "{csv}");
    assert!(csv.contains(r#","'@\u{1b}[2J""<b>,","#), "{csv}");
    assert!(!review(QUOTES, &fills, "").ok().out.contains('\x1b'));
    let json = review(QUOTES, &fills, "--json").events("ruling", "trade buy_member sell_member");
    assert_eq!(json[..2], ["@\x1b[2J\"<b>, <script>alert(1)</script> -", "F3 - =1+1"]);
}

#[test]
fn a_page_overwrites_no_input_and_an_error_no_earlier_page() {
    let folder = exports(&format!("{QUOTES}nonsense\n"), FILLS);
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    folder.run("review quotes.csv fills.csv --html ./fills.csv").refused("would be overwritten");
    assert_eq!(read("fills.csv"), FILLS);
    std::fs::write(folder.path().join("page.html"), "an earlier page").unwrap();
    folder.run("review quotes.csv fills.csv --html page.html").refused("quotes.csv:22:");
    assert_eq!(read("page.html"), "an earlier page");
}
