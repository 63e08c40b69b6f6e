//! Orders' fields and states. The matrices named are those of FIX 4.2, appendix D.

use serde_json::json;
use tickgate_client::Side;

use super::{XYZ, add_login, bust, log_on, rest};
use crate::harness::site::Site;
use crate::steps::*;

/// Product 1, in MIAX's dialect, with no TimeInForce.
const SELL: &str = "55=XYZ|167=OPT|200=202812|205=15|201=1|202=50|54=2|38=10|40=2|44=1.10|\
                    60=20260102-14:30:00|204=1|77=O";

#[test]
fn a_request_that_comes_twice_is_answered_with_the_live_order() {
    let site = Site::new("");
    add_login(&site, "M0", "SPARE", "");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    // D31: one that has not come before is a new order.
    say(&mut client, "D", &format!("97=Y|11=a|{SELL}"));
    expect(&mut client, "20=0|150=0|37=1");
    gateway.meo(1).enter(1, buy(4, 110)).unwrap();
    expect(&mut client, "150=1");

    let live = "35=8|37=1|11=a|39=1|38=10|14=4|151=6|6=1.10";
    let mut spare = log_on(&gateway, "M0", "SPARE");
    for client in [&mut client, &mut spare] {
        say(client, "D", &format!("97=Y|11=a|{SELL}"));
        expect(client, &format!("{live}|20=3|150=1|17=0"));
        for series in [XYZ, "XYZ   281215C00099000"] {
            client.sender.new_order("a", series, &buy(1, 105)).unwrap();
            expect(client, &format!("{live}|20=0|150=8|103=6|54=2"));
        }
    }
    for (kind, id, target, state) in [("G", "b", "a", "39=1|151=6"), ("F", "c", "b", "39=4|151=0")]
    {
        for transaction in ["20=0", "20=3"] {
            say(&mut client, kind, &format!("97=Y|11={id}|41={target}|{SELL}"));
            expect(&mut client, &format!("35=8|11={id}|{transaction}|{state}"));
        }
    }
    assert!(book(&site).is_empty());
}

#[test]
fn a_replace_reports_the_fills_that_the_order_has_had() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut client, mut buyer) = (gateway.fix(0), gateway.meo(1));
    // D10, D11 and D12.
    let cases = [(3, "39=2|38=4|151=0"), (4, "39=2|38=4|151=0"), (8, "39=1|38=8|151=4")];
    for (total, state) in cases {
        let [first, second, third] = ["a", "b", "c"].map(|id| format!("{id}{total}"));
        rest(&mut client, &first, sell(9, 110));
        client.sender.replace(&second, &first, XYZ, &sell(10, 110)).unwrap();
        expect(&mut client, "150=5|39=5");
        buyer.enter(total, buy(4, 110)).unwrap();
        expect(&mut client, "150=1");
        client.sender.replace(&third, &second, XYZ, &sell(total, 110)).unwrap();
        expect(&mut client, &format!("150=5|11={third}|41={second}|14=4|{state}"));
        say(&mut client, "H", &format!("11={third}"));
        expect(&mut client, &format!("20=3|11={third}|{state}"));
    }
    assert_eq!(book(&site), ["M0/a8"]);
}

#[test]
fn an_order_with_no_time_in_force_is_a_day_order() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    say(&mut client, "D", &format!("11=a|{SELL}"));
    expect(&mut client, "150=0|59=0");
    site.ctl(&["close", "1"]).unwrap();
    expect(&mut client, "11=a|150=4");
}

#[test]
fn a_repeating_group_is_passed_over_if_its_count_is_right() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    let cases = [
        ("78=2|79=A|80=4|79=B|80=6|386=2|336=X|336=Y", "35=8|150=0"),
        ("453=2|448=A|447=D|452=1|448=B|447=D|452=3", "35=8|150=0"),
        ("78=3|79=A|80=4|79=B|80=6", "35=3|371=78|373=5"),
        ("386=1|336=X|336=Y", "35=3|371=386|373=5"),
        ("78=1|79=A|38=99", "35=3|371=38"),
    ];
    for (id, (groups, answer)) in cases.into_iter().enumerate() {
        say(&mut client, "D", &format!("11={id}|{groups}|{SELL}"));
        expect(&mut client, answer);
    }
    assert_eq!(book(&site), ["M0/0", "M0/1"]);
}

#[test]
fn routing_tags_come_back_reversed_for_as_long_as_the_order_is_reported_on() {
    const FROM: &str = "115=FUND|116=DESK|144=NY";
    const BACK: &str = "128=FUND|129=DESK|145=NY";
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    for (kind, fields, answer) in [
        ("D", "11=x", "35=3"),
        ("E", "", "35=j"),
        ("F", &*format!("11=x|41=none|{SELL}"), "35=9"),
        ("D", &format!("11=x|18=1|{SELL}"), "150=8"),
        ("D", &format!("11=x|1090=21|{SELL}"), "150=8"),
        ("D", &format!("11=a|59=1|{SELL}"), "150=0"),
        ("H", "11=a", "20=3"),
    ] {
        say(&mut client, kind, &format!("{FROM}|{fields}"));
        expect(&mut client, &format!("{BACK}|{answer}"));
        say(&mut client, "E", BACK);
        expect(&mut client, FROM);
    }
    rest(&mut client, "x", buy(1, 105));
    client.sender.cancel("y", "x", XYZ, Side::Buy).unwrap();
    assert_eq!(client.receiver.receive().unwrap().get(128), None);
    say(&mut client, "G", &format!("11=b|41=a|59=1|{SELL}"));
    expect(&mut client, &format!("{BACK}|150=5"));
    site.apply(json!({"type": "close", "series": XYZ}));
    site.ctl(&["new-day"]).unwrap();
    gateway.stop();

    let gateway = site.serve();
    let mut client = gateway.fix(0);
    site.ctl(&["open", "1"]).unwrap();
    gateway.meo(1).enter(1, buy(4, 110)).unwrap();
    expect(&mut client, &format!("{BACK}|150=1"));
    bust(&site, 1);
    expect(&mut client, &format!("{BACK}|35=UCC"));
}
