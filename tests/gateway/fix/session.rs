//! The session layer's answers to faulty and unusual messages.

use super::raw::{Raw, ago};
use super::{XYZ, rest, resume};
use crate::harness::site::Site;
use crate::steps::*;

#[test]
fn a_sequence_reset_holds_whatever_its_own_number_and_never_goes_back() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = Raw::log_on(&gateway, 0);
    for (number, new) in [(0, 10), (1, 20), (500, 30)] {
        client.send("4", number, &format!("36={new}|"));
        client.expect_quiet(new);
    }
    client.send("4", 0, "36=5|123=N|");
    client.expect("35=3|45=0|371=36|373=5");
    client.expect_quiet(31);
}

#[test]
fn another_version_is_told_why_it_is_logged_out() {
    let site = Site::new("");
    let gateway = site.serve();
    for (user, version) in ["FIX.4.4", "FIXT.1.1"].into_iter().enumerate() {
        let cause = format!("BeginString (8) must be FIX.4.2, not {version}");
        let mut client = Raw::connect(&gateway, user);
        client.send_body(version, &client.body("A", 1, "98=0|108=60|"));
        client.expect_logout(&cause);

        let mut client = Raw::log_on(&gateway, user);
        client.send_body(version, &client.body("0", 2, ""));
        client.expect_logout(&cause);
    }
}

#[test]
fn a_faulty_header_is_rejected_and_a_false_one_also_ends_the_session() {
    let site = Site::new("");
    let gateway = site.serve();
    let [now, stale] = [0, 120].map(ago);
    let wrong = |tag| format!("tag {tag} is not that of the Logon");
    let far_off = r"tag 52 is more than 60 seconds from the gateway\'s clock".to_owned();
    let cases = [
        (format!("49=EVE|56=MIAX|52={now}"), "371=49|373=9", Some(wrong(49))),
        (format!("49=U|56=CBOE|52={now}"), "371=56|373=9", Some(wrong(56))),
        (format!("49=U|56=MIAX|52={stale}"), "371=52|373=10", Some(far_off)),
        (format!("56=MIAX|52={now}"), "371=49|373=1", None),
        (format!("49=U|52={now}"), "371=56|373=1", None),
        (format!("49=|56=MIAX|52={now}"), "371=49|373=4", None),
        (format!("49=U|56=|52={now}"), "371=56|373=4", None),
    ];
    for (user, (header, reject, logout)) in cases.into_iter().enumerate() {
        let mut client = Raw::log_on(&gateway, user);
        let header = header.replace("=U|", &format!("=U{user}|"));
        client.send_body("FIX.4.2", &format!("35=0|34=2|{header}|"));
        client.expect(&format!("35=3|45=2|{reject}"));
        let mut next = 3;
        if let Some(text) = logout {
            client.expect_logout(&text);
            client = Raw::connect(&gateway, user);
            client.send("A", next, "98=0|108=60|");
            client.expect("35=A");
            next += 1;
        }
        client.expect_quiet(next);
    }
}

#[test]
fn a_duplicate_needs_an_original_time_that_is_not_later_than_its_own() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = Raw::log_on(&gateway, 0);
    client.expect_quiet(2);
    client.send("1", 2, &format!("43=Y|122={}|112=x|", ago(5)));
    client.send("4", 2, "43=Y|123=Y|36=3|");
    client.send("1", 2, "43=Y|112=x|");
    client.expect("35=3|45=2|371=122|373=1");
    client.expect_quiet(3);
    let [sent, later] = [10, 5].map(ago);
    client.send_body("FIX.4.2", &format!("35=0|49=U0|56=MIAX|34=2|52={sent}|43=Y|122={later}|"));
    client.expect("35=3|45=2|373=10");
    client.expect_logout("tag 122 is later than SendingTime (52)");
}

#[test]
fn a_type_that_fix_lacks_is_rejected_and_one_that_the_venue_lacks_is_unsupported() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    for kind in ["*", "ZZ", "I", "DD"] {
        say(&mut client, kind, "");
        expect(&mut client, &format!("35=3|372={kind}|373=11"));
    }
    for kind in ["E", "V", "AB", "U7"] {
        say(&mut client, kind, "146=2|55=A|55=B");
        expect(&mut client, &format!("35=j|372={kind}|380=3"));
    }
}

#[test]
fn a_logon_that_asks_for_it_starts_both_sequences_again_in_mid_session() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    rest(&mut client, "a", sell(2, 110));
    gateway.meo(1).enter(1, buy(1, 110)).unwrap();
    expect(&mut client, "34=3|150=1");
    client.sender.next_sequence = 1;
    say(&mut client, "A", "98=0|108=60|141=Y");
    expect(&mut client, "35=A|34=1|141=Y");
    client.sender.replace("b", "a", XYZ, &sell(3, 110)).unwrap();
    expect(&mut client, "34=2|150=5");
    say(&mut client, "A", "98=0|108=60");
    expect(&mut client, "35=5|58=already logged on");
    assert!(!gateway.stop().contains("discarded"));
}

#[test]
fn a_clients_rejects_are_logged_and_not_answered() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = Raw::log_on(&gateway, 0);
    client.send("3", 2, "45=7|371=204|58=not\ndefined|");
    client.send("j", 3, "45=8|372=8|380=0|58=no thanks|");
    client.expect_quiet(4);
    let log = gateway.stop();
    assert_says(&log, r"U0 rejected message 7 (tag 204, 1 so far): not\ndefined");
    assert_says(&log, "U0 rejected message 8 (tag none, 2 so far): no thanks");
}

#[test]
fn a_reset_that_discards_fills_is_logged() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut client, mut buyer) = (gateway.fix(0), gateway.meo(1));
    rest(&mut client, "a", sell(5, 110));
    buyer.enter(1, buy(1, 110)).unwrap();
    expect(&mut client, "150=1");
    say(&mut client, "5", "");
    expect(&mut client, "35=5");
    (2..=3).for_each(|id| _ = buyer.enter(id, buy(1, 110)).unwrap());
    gateway.stop();

    let gateway = site.serve();
    // A refused Logon delivers nothing.
    expect(&mut resume(&gateway, 1), "35=5");
    gateway.fix(0);
    assert_says(&gateway.stop(), "U0 reset its sequence numbers, and so discarded 2 fills");
}
