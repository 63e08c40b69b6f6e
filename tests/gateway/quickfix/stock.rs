//! The standard dialect against QuickFIX's own FIX 4.2 dictionary, with validation on.

use super::initiator::{self, QuickFix};
use super::other_member;
use crate::fix::{add_login, bust};
use crate::harness::site::Site;

/// Product 1, and what FIX 4.2 requires of an order.
const PLAIN: &str = "21=1|55=XYZ|167=OPT|200=202812|205=15|201=1|202=50|60=20260102-14:30:00";

#[test]
fn stock_quickfix_sends_a_plain_order_and_sees_its_fill_and_a_bust() {
    let site = Site::new("");
    if !initiator::stock_dictionary().is_some_and(|stock| initiator::build(&site, &stock)) {
        return;
    }
    add_login(&site, "M0", "STOCK", "dialect = 'standard'");
    add_login(&site, "M1", "COPY", "dialect = 'standard'\ndrop_copy = true");
    let gateway = site.spawn("verilator").ready();
    let mut client = QuickFix::start(&site, gateway.address("fix"), "STOCK");
    client.expect("35=A");
    client.expect("logon");

    client.tell(&format!("send 35=D|11=a|54=2|38=10|40=2|44=2.00|{PLAIN}"));
    client.expect("35=8|11=a|150=0|39=0|151=10");
    other_member(&gateway, "buy 10 1 2.00 --iso --id 1");
    client.expect("35=8|11=a|20=0|150=2|39=2|32=10|31=2.00|14=10");
    bust(&site, 1);
    client.expect("35=8|11=a|20=1|39=4|32=10|31=2.00|14=0|151=0");

    client.tell(&format!("send 35=D|115=FUND|11=b|54=2|38=10|40=2|44=2.00|204=1|{PLAIN}"));
    client.expect("35=8|128=FUND|11=b|150=0");
    other_member(&gateway, "buy 4 1 2.00 --iso --id 2");
    client.expect("35=8|128=FUND|11=b|150=1");
    site.ctl(&["review", "2", "--side", "buy"]).unwrap();
    client.expect("35=8|128=FUND|11=b|20=2|31=1.35|6=1.35");
    hear_every_other_answer(&mut client);
    client.expect_quiet();

    // The buyer came by MEO, and its drop copy asks for what it has missed.
    let mut copy = QuickFix::start(&site, gateway.address("fix"), "COPY");
    copy.expect("35=A|34=5");
    copy.expect("logon");
    for fields in ["11=1|20=0|32=10", "11=1|20=1|32=10", "11=2|20=0|32=4", "11=2|20=2|31=1.35"] {
        copy.expect(&format!("35=8|43=Y|109=U1|54=1|{fields}"));
    }
    copy.expect_quiet();
}

/// Order `b` has 6 of its 10 contracts open.
fn hear_every_other_answer(client: &mut QuickFix) {
    for (fields, answer) in [
        ("35=D|97=Y|11=b|54=2|38=10|40=2|44=2.00", "35=8|20=3|39=1|151=6"),
        ("35=D|11=b|54=2|38=10|40=2|44=2.00", "35=8|150=8|103=6|39=1"),
        ("35=D|11=x|54=1|38=1|40=1|59=3", "35=8|150=8|103=0|58=bad-type"),
        ("35=D|11=x|54=1|38=9|40=2|44=1.00|110=5", "35=8|150=8|103=0"),
        ("35=D|11=x|54=1|38=1|40=2", "35=3|371=44|373=1"),
        ("35=G|11=c|41=b|54=2|38=9|40=2|44=2.00", "35=8|150=5|39=1|151=5"),
    ] {
        client.tell(&format!("send {fields}|{PLAIN}"));
        client.expect(answer);
    }
    for (fields, answer) in [
        ("35=F|11=d|41=c|60=20260102-14:30:00", "35=8|150=4|39=4"),
        ("35=F|11=e|41=c|60=20260102-14:30:00", "35=9|102=0"),
        ("35=H|11=c", "35=8|20=3|39=4"),
        ("35=H|11=none", "35=8|20=3|150=8|103=5"),
        ("35=Q|37=1|17=1|127=Z", "35=j|380=3"),
    ] {
        client.tell(&format!("send {fields}|55=XYZ|54=2"));
        client.expect(answer);
    }
}
