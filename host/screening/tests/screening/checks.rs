//! No ruling on a market that looks misread.

use crate::{CALL, FILLS, PUT, QUOTES, review};

const NONE: &str = "needs-theoretical";

fn fills(rows: &[&str]) -> String {
    let rows: Vec<_> = rows.iter().map(|row| format!("2026-01-{row}\n")).collect();
    format!("time,series,qty,price\n{}", rows.concat())
}

#[test]
fn one_fill_outside_hours_puts_a_file_with_no_zone_in_doubt() {
    let early = fills(&["16 09:00:21,<C>,10,3.70", "16 10:05:12,<P>,20,0.70"]);
    let reviewed = review(QUOTES, &early, "");
    assert_eq!(reviewed.says("1 of 2 fills came outside trading hours").actions(), [NONE; 2]);
    for (fills, flags) in [
        (early.clone(), "--time-zone fills.csv=America/New_York"),
        (early.replace(",<", "-05:00,<"), ""),
    ] {
        assert_eq!(review(QUOTES, &fills, flags).actions(), [NONE, "adjust"]);
    }
    review(QUOTES, &fills(&["17 10:00:21,<C>,10,3.70"]), "").says("outside trading hours");
}

#[test]
fn fills_of_other_days_leave_those_of_the_quotes_day_their_rulings() {
    let month = ["16 10:00:21,<C>,10,3.70", "20 10:00:21,<C>,10,9.70", "21 10:00:21,<C>,10,9.70"];
    let reviewed = review(QUOTES, &fills(&month), "");
    assert_eq!(
        reviewed.says("2 of 3 fills met quotes of another day").actions(),
        ["adjust", NONE, NONE]
    );
}

#[test]
fn a_series_whose_quotes_stop_gets_no_ruling_while_others_go_on() {
    let quotes = format!("{QUOTES}2026-01-16 14:00:00,<P>,1.20,1.25\n");
    let late = fills(&["16 14:00:01,<C>,10,9.00", "16 14:00:02,<P>,20,0.70"]);
    assert_eq!(review(&quotes, &late, "").says("hours older").actions(), [NONE, "adjust"]);
}

#[test]
fn a_days_quotes_in_another_zone_get_no_ruling_although_the_fills_look_right() {
    // 9:30 to 16:00 Eastern, in Central time. The offer is 2.60 until 10:30 Eastern.
    let row = |minute| {
        let (time, ask) = (format!("{}:{:02}", minute / 60, minute % 60), 2 + minute / 570);
        format!("2026-01-16 {time},<C>,2.50,{ask}.60\n")
    };
    let quotes = format!("time,series,bid,ask\n{}", (510..900).map(row).collect::<String>());
    let fill = fills(&["16 10:00:21,<C>,10,3.70"]);
    assert_eq!(review(&quotes, &fill, "").says("30 of 390 quotes came before").actions(), [NONE]);
    assert_eq!(review(&quotes, &fill, "--time-zone quotes.csv=America/Chicago").brief(), [CALL]);
}

#[test]
fn prices_in_another_unit_get_no_ruling_until_they_are_divided() {
    let per_contract = fills(&["16 10:00:21,<C>,10,370", "16 10:05:12,<P>,20,70"]);
    assert_eq!(review(QUOTES, &per_contract, "").says(":price=100").actions(), [NONE; 2]);
    assert_eq!(review(QUOTES, &per_contract, "--divide fills.csv:price=100").brief(), [CALL, PUT]);

    let cents = QUOTES.replace('.', "");
    assert_eq!(review(&cents, FILLS, "").says("QUOTES:price=N").actions(), [NONE; 2]);
    assert_eq!(review(&cents, FILLS, "--divide quotes.csv:price=100").brief(), [CALL, PUT]);
}

#[test]
fn one_far_price_among_many_keeps_its_deadline_and_spares_the_others() {
    let rows = ["16 10:00:21,<C>,10,260", "16 10:00:22,<C>,10,2.60", "16 10:05:12,<P>,20,0.70"];
    let reviewed = review(QUOTES, &fills(&rows), "");
    assert_eq!(reviewed.actions(), [NONE, "stand", "adjust"]);
    assert_eq!(reviewed.rulings[0]["deadline"], "2026-01-16T10:15:21.000000000-05:00");
}

#[test]
fn fills_with_no_quoted_series_are_told_what_the_quotes_have() {
    let weekly = QUOTES.replace("XYZ", "XYZW");
    review(&weekly, FILLS, "").says("The quotes have `XYZW260220C00050000`").says("root=HEADER");
    review(&QUOTES.replace("0220", "0320"), FILLS, "").says("2 of 2 fills had no quoted series");
}

#[test]
fn a_file_whose_fills_mostly_miss_their_market_is_pointed_out() {
    review(QUOTES, &fills(&["16 10:00:21,<C>,10,2.70"; 10]), "").says("10 of 10 fills that have");
    assert!(!review(QUOTES, &fills(&["16 10:00:21,<C>,10,2.60"; 10]), "").said.contains("outside"));
}
