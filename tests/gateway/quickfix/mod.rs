//! The gateway against QuickFIX, which checks every message against the shipped dictionary.

mod initiator;
mod stock;

use crate::harness::process::{output, tickgate};
use crate::harness::site::{Gateway, Site};
use initiator::QuickFix;

/// Product 1, whose away market is 1.00 x 1.20.
const COMMON: &str = "50=M0|55=XYZ|167=OPT|200=202812|205=15|201=1|202=50|60=20260102-14:30:00";

fn request(client: &mut QuickFix, fields: &str) {
    client.tell(&format!("send {fields}|{COMMON}"));
}

/// Another member's order, by `tickgate send`.
fn other_member(gateway: &Gateway, words: &str) {
    let login = "send --username U1 --computer-id BOX --member M1 --connect".split(' ');
    let address = gateway.address("meo").to_string();
    output(tickgate().args(login).arg(address).args(words.split(' '))).unwrap();
}

#[test]
fn quickfix_logs_on_trades_reconnects_recovers_and_is_told_of_busts() {
    let site = Site::new("");
    if !initiator::build(&site, &initiator::gateways_dictionary()) {
        return;
    }
    let mut gateway = site.spawn("verilator").ready();
    let mut client = QuickFix::start(&site, gateway.address("fix"), "U0");
    client.expect("35=A|34=1");
    client.expect("logon");
    trade(&mut client, &gateway);
    site.ctl(&["review", "2", "--side", "buy"]).unwrap();
    client.expect("35=UCC|11=iso|20=2|9021=1|1003=2|31=1.35|32=5");
    be_refused(&mut client);

    request(&mut client, "35=D|11=rests|54=2|38=10|40=2|44=2.00|59=1|204=0|77=O");
    client.expect("35=8|11=rests|150=0");
    client.expect_quiet();
    drop(client);
    // The adjustment, 1.20 + 0.15, is below the Customer's limit, so these trades are nullified.
    other_member(&gateway, "buy 4 1 2.00 --iso --id 3");
    site.ctl(&["review", "3", "--side", "buy"]).unwrap();
    gateway.kill();

    let gateway = site.spawn("verilator").ready();
    let mut client = QuickFix::start(&site, gateway.address("fix"), "U0");
    client.expect("35=A");
    client.expect("logon");
    client.expect("35=8|43=Y|11=rests|150=1|1003=3|31=2.00|32=4|151=6");
    client.expect("35=UCC|43=Y|11=rests|20=1|1003=3|32=4");
    other_member(&gateway, "buy 6 1 2.00 --iso --id 4");
    client.expect("35=8|11=rests|150=2|1003=4|14=10");
    site.ctl(&["review", "4", "--side", "buy"]).unwrap();
    client.expect("35=UCC|20=1|1003=4|32=6|58=521(c)(4)(B)");

    // With a number lost, the gateway asks for it, and the order behind it runs once.
    client.tell("skip");
    request(&mut client, "35=D|11=late|54=1|38=1|40=2|44=1.01|59=0|204=1|77=O");
    client.expect("35=2|16=0");
    client.expect("35=8|11=late|150=0");
    request(&mut client, "35=F|11=all|9100=31");
    client.expect("35=8|11=late|150=4|58=mass-cancel");
    client.expect_quiet();
    client.tell("logout");
    client.expect("35=5");
    client.expect("logout");
    gateway.stop();
}

/// Makes trades 1 and 2.
fn trade(client: &mut QuickFix, gateway: &Gateway) {
    request(client, "35=D|11=a|54=2|38=10|40=2|44=1.10|59=0|204=1|77=O|76=DNR|1090=2|1=DESK");
    client.expect("35=8|11=a|150=0|151=10|1=DESK");
    other_member(gateway, "buy 4 1 1.10 --tif ioc --id 1");
    client.expect("35=8|11=a|150=1|31=1.10|32=4|151=6");
    request(client, "35=G|116=DESK|11=b|41=a|54=2|38=9|40=2|44=1.12|59=0|204=1|77=O");
    client.expect("35=8|11=b|41=a|150=5|39=1|151=5|129=DESK");
    request(client, "35=D|11=fok|54=1|38=6|40=2|44=1.12|59=4|204=8|77=C");
    client.expect("35=8|11=fok|150=0");
    client.expect("35=8|11=fok|150=4|58=fok-size");
    request(client, "35=F|11=c|41=b|54=2");
    client.expect("35=8|11=c|41=b|150=4|14=4");
    client.tell("send 35=H|50=M0|11=b|54=2|55=XYZ");
    client.expect("35=8|20=3|39=4");

    other_member(gateway, "sell 5 1 2.00 --id 2");
    request(client, "35=D|11=iso|54=1|38=5|40=2|44=2.00|59=3|18=f|204=4");
    client.expect("35=8|11=iso|150=0|18=f");
    client.expect("35=8|11=iso|150=2|1003=2|31=2.00");
}

/// Each kind of refusal must pass the dictionary too.
fn be_refused(client: &mut QuickFix) {
    for (fields, answer) in [
        ("35=D|11=a|54=1|38=1|40=1|59=0|204=1|77=O", "35=8|150=8|103=6"),
        ("35=D|11=x|54=1|38=1|40=1|59=3|204=1|77=O", "35=8|150=8|103=11|58=bad-type"),
        ("35=D|97=Y|11=a|115=FUND|54=1|38=1|40=1|204=1|77=O", "35=8|20=3|128=FUND"),
        ("35=F|11=x|41=none|54=1", "35=9|102=1|434=1"),
        ("35=G|11=x|41=iso|54=1|38=9|40=2|44=1|59=3|204=4", "35=9|102=0|434=2"),
        ("35=D|11=x|54=1|38=1|40=2|59=0|204=1|77=O", "35=3|371=44|373=1"),
    ] {
        request(client, fields);
        client.expect(answer);
    }
    client.tell("send 35=H|50=M0|11=none|54=2|55=XYZ");
    client.expect("35=j|379=none|380=1");
}
