//! Brokers' habits, in other files than the cases.

use crate::{CALL, FILLS, PUT, QUOTES, review, review_files, try_review};

#[test]
fn times_have_many_spellings() {
    for (header, time) in [
        ("TransactTime", "2026-01-16 15:00:21"),
        ("time", "20260116-15:00:21.000"),
        ("time", "20260116-10:00:21 ET"),
        ("time", "20260116100021"),
        ("time", "2026-01-16 07:00:21 PT"),
        ("time", "01/16/2026 8:00:21 AM MST"),
        ("time", "20260116 16:00:21 Europe/Zurich"),
        ("TradeDate,TradeTime", "20260116,100021"),
    ] {
        let fills = format!("{header},symbol,price,qty\n{time},<C>,3.70,10\n");
        assert_eq!(review(QUOTES, &fills, "").brief(), [CALL], "{time}");
    }
    let local = "time,symbol,price,qty\n20260116-09:00:21,<C>,3.70,10\n";
    assert_eq!(review(QUOTES, local, "--time-zone fills.csv=America/Chicago").brief(), [CALL]);
}

#[test]
fn rows_that_are_no_option_fills_are_counted() {
    let fills = "Time,Action,Symbol,Quantity,Price,Status\n\
        2026-01-16,Bank Interest,,,,\n\
        2026-01-16 09:45:00,Buy,BRK.B,0.5,480.10,Filled\n\
        2026-01-16 10:00:21,Buy to Open,<C>,10,-3.70,Filled\n\
        2026-01-16 10:01:00,Buy to Open,<C>,10,9.00,Canceled\n\
        2026-01-16,Expired,<P>,5,,\n\
        Total for XYZ,,,25,,\n";
    let reviewed = review(QUOTES, fills, "");
    assert_eq!(reviewed.brief(), [CALL]);
    reviewed.says(
        "passed over 5 rows: 1 of totals; 1 of stock or other assets; 1 of cash; 1 of expiries, \
         exercises or assignments; 1 of orders that did not fill",
    );
}

#[test]
fn equity_is_stock_only_in_a_row_that_names_no_option() {
    let fills = "time,asset class,symbol,qty,price\n2026-01-16 10:00:21,Equity,<C>,10,3.70\n\
                 2026-01-16 10:00:22,Equity,XYZ1,10,49\n2026-01-16 10:00:23,FOP,ES260220C50,1,9\n";
    assert_eq!(review(QUOTES, fills, "").says("2 of stock").brief(), [CALL]);
}

#[test]
fn an_order_counts_for_what_it_filled_before_it_was_cancelled() {
    let orders = "Symbol,Side,Status,Filled Qty,Qty,Price,Average Price,Time\n\
                  <C>,Buy,Cancelled,10,25,4.00,3.70,2026-01-16 10:00:21\n\
                  <C>,Buy,Working,0,25,4.00,,2026-01-16 10:00:22\n";
    assert_eq!(review(QUOTES, orders, "").brief(), [CALL]);
    let whole =
        "Symbol,Status,Qty,Price,Avg Price,Time\n<C>,Filled,10,4.00,3.70,2026-01-16 10:00:21\n";
    assert_eq!(review(QUOTES, whole, "").brief(), [CALL]);
}

#[test]
fn later_legs_take_the_first_ones_time_even_if_that_is_stock() {
    let statement = "Account Order History\n\
        Notes,,Time Placed,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,PRICE,,TIF,Status\n\
        ,,1/16/26 09:00:00,SINGLE,BUY,+1,TO OPEN,XYZ,20 FEB 26,50,CALL,9.00,LMT,DAY,CANCELED\n\n\
        Account Trade History\n\
        ,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type\n\
        ,1/16/26 10:05:12,COVERED,BUY,+100,TO OPEN,XYZ,,,STOCK,49.90,49.20,LMT\n\
        ,,,SELL,-20,TO OPEN,XYZ,20 FEB 26 (Weeklys),45,PUT,.70,DEBIT,\n\
        ,1/16/26 10:00:21,VERTICAL,BUY,+10,TO OPEN,XYZ,20 FEB 26,50,CALL,3.70,2.50,LMT\n\
        ,,,SELL,-10,TO OPEN,XYZ,20 FEB 26,45,PUT,1.20,DEBIT,\n\n\
        Account Summary\nNet Liquidating Value,\"$9,000.00\"\n";
    assert_eq!(review(QUOTES, statement, "").brief(), [CALL, "10:00:21 10 at 1.20 stand -", PUT]);
    let plain = "time,symbol,qty,price\n2026-01-16 10:00:21,<C>,10,3.70\n,<P>,20,0.70\n";
    assert!(try_review(QUOTES, plain, "").unwrap_err().contains("fills.csv:3: `time` is empty"));
}

#[test]
fn a_statements_trades_may_come_late_and_in_several_sections() {
    let positions = "Open Positions,Data,Summary,Stocks,XYZ,100\n".repeat(7000);
    let statement = format!(
        "Open Positions,Header,DataDiscriminator,Asset Category,Symbol,Quantity\n{positions}\
         Trades,Header,DataDiscriminator,Asset Category,Symbol,Date/Time,Quantity,T. Price,Code\n\
         Trades,Data,Order,Stocks,XYZ,\"2026-01-16, 09:40:00\",100,49.9,O\n\
         Trades,Header,DataDiscriminator,Asset Category,Symbol,Date/Time,Exchange,Quantity,T. Price,Code\n\
         Trades,Data,Order,Options,XYZ 20FEB26 50 C,\"2026-01-16, 10:00:21\",-,10,3.7,O\n\
         Trades,Data,Trade,Options,XYZ 20FEB26 50 C,\"2026-01-16, 10:00:21\",MIAX,10,3.7,O\n\
         Trades,Data,ClosedLot,Options,XYZ 20FEB26 50 C,2026-01-02,,-1,2.0,ST\n\
         Trades,Data,Trade,Options,XYZ 16JAN26 50 C,\"2026-01-16, 16:20:00\",,-1,0,C;Ep\n\
         Transaction Fees,Header,Asset Category,Date/Time,Symbol,Quantity,T. Price\n\
         Transaction Fees,Data,Options,\"2026-01-16, 10:00:21\",XYZ 20FEB26 50 C,10,3.7\n"
    );
    let reviewed = review(QUOTES, &statement, "");
    assert_eq!(reviewed.brief(), [CALL]);
    assert_eq!(reviewed.rulings[0]["own_side"], "buy");
}

#[test]
fn a_table_goes_on_below_a_title_and_a_different_one_is_pointed_out() {
    let titled = FILLS.replace("\n2026-01-16 10:05", "\nSecond account\n2026-01-16 10:05");
    assert_eq!(review(QUOTES, &titled, "").brief(), [CALL, PUT]);
    let error = try_review(&format!("{QUOTES}nonsense\n"), FILLS, "").unwrap_err();
    assert!(error.contains("quotes.csv:8: the file ends in `nonsense`"), "{error}");
    let joined = format!("{FILLS}{QUOTES}");
    assert_eq!(review(QUOTES, &joined, "").says("fills.csv:4: another table").brief(), [CALL, PUT]);
}

#[test]
fn a_cancellation_takes_back_one_fill_in_any_file() {
    let header = "TradeID,OrigTradeID,DateTime,Symbol,Buy/Sell,Quantity,TradePrice\n";
    let row = |start: &str, end: &str| format!("{start},20260116;100021,XYZ260220C50,{end},3.70\n");
    let first = [header, &row("1,", "BUY,10"), &row("2,", "BUY,10")].concat();
    for (cancellation, left) in [("3,1", "2"), ("3,2", "1"), ("3,", "2")] {
        let second = [header, &row(cancellation, "BUY (Ca.),-10")].concat();
        let files = [("q", QUOTES), ("next-day", &second), ("day", &first)];
        let reviewed =
            review_files(&files.map(|(name, text)| (name, text.as_bytes())), "").unwrap();
        assert_eq!(reviewed.brief(), [CALL]);
        assert_eq!(reviewed.rulings[0]["trade"], left);
    }
    let stray = first + &row("3,9", "BUY (Ca.),-10");
    assert_eq!(review(QUOTES, &stray, "").says(":4: this cancels").brief(), [CALL; 2]);
}

#[test]
fn a_fill_and_its_reversal_that_are_both_marked_spare_the_rebooked_one() {
    let row = |qty, code| format!("Order,<C>,2026-01-16 10:00:21,{qty},3.7,{code}\n");
    let header = "DataDiscriminator,Symbol,Date/Time,Quantity,T. Price,Code\n";
    for first_code in ["Ca;O", "O"] {
        let rows = [header, &row(10, first_code), &row(-10, "Ca"), &row(10, "O")].concat();
        assert_eq!(review(QUOTES, &rows, "").brief(), [CALL], "{first_code}");
    }
}

#[test]
fn a_fix_log_counts_each_fill_once_as_it_finally_stands() {
    let report = |fields: &str| {
        format!(
            "IN 8=FIX.4.4|9=0|35=8|55=XYZ|167=OPT|541=20260220|201=1|202=50|54=1|{fields}|10=000|\n"
        )
    };
    let log = [
        "session created\nOUT 8=FIX.4.4|9=0|35=D|55=XYZ|54=1|38=10|10=000|\n".to_owned(),
        report("17=A|150=0|32=0|31=0|60=20260116-15:00:20"),
        report("17=B|150=F|32=12|31=3.9|60=20260116-15:00:21"),
        report("43=Y|17=B|150=F|32=12|31=3.9|60=20260116-15:00:21"),
        report("17=C|150=F|32=5|31=9|60=20260116-15:00:22"),
        report("17=D|150=4|32=5|31=9|60=20260116-15:00:23"),
        report("17=E|150=H|19=C|60=20260116-16:00:00"),
        report("17=F|150=G|19=B|32=10|31=3.7|60=20260116-16:00:01"),
    ]
    .concat();
    for delimiter in ["|", "\x01", "^A"] {
        assert_eq!(review(QUOTES, &log.replace('|', delimiter), "").brief(), [CALL]);
    }
    let by_id = log.replace("541=20260220|201=1|202=50", "48=XYZ260220C00050000");
    assert_eq!(review(QUOTES, &by_id, "").brief(), [CALL]);
    let error = |log: &str| try_review(QUOTES, log, "").unwrap_err();
    assert!(error(&log[..log.len() - 30]).contains("fills.csv:9: the execution report is cut off"));
    assert!(error(&log.replace("31=9|", "31=x|")).contains("fills.csv:6: `LastPx` is `x`"));
}

#[test]
fn a_weekly_root_beside_its_underlying_is_the_root() {
    let fills = "time,underlying,symbol,expiry,strike,right,qty,price\n\
                 2026-01-16 10:00:21,$XYZ,XYZW,2026-02-20,50,C,10,3.70\n";
    assert_eq!(review(&QUOTES.replace("XYZ", "XYZW"), fills, "").brief(), [CALL]);
}

#[test]
fn a_mapping_may_be_for_one_file() {
    let quotes = QUOTES.replace('\n', ",x\n").replacen(",x", ",when", 1);
    let fills = FILLS.replacen("time", "when", 1);
    assert!(try_review(&quotes, &fills, "--map time=when").is_err());
    assert_eq!(review(&quotes, &fills, "--map fills.csv:time=when").brief(), [CALL, PUT]);
    let error = |flags| try_review(QUOTES, FILLS, flags).unwrap_err();
    assert!(error("--map other.csv:time=time").contains("`other.csv` is none of the exports"));
    assert!(error("--map fills.csv:bid=bid").contains("`fills.csv` has no column `bid`"));
}
