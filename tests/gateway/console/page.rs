//! The page, in a browser.

use serde_json::{Value, json};

use super::LISTEN;
use super::browser::Browser;
use crate::harness::site::{SERIES, Site};
use crate::steps::*;

const MARKUP: &str =
    "<img class=planted src=x onerror=\"window.planted=1\"></span><b class=planted>";

#[test]
fn hostile_names_stay_text_and_the_page_follows_the_venue_until_it_stops() {
    let hostile = format!("{MARKUP}\u{202e}\u{7}");
    let shown = format!(r"{MARKUP}\u{{202e}}\u{{7}}");
    let away = |ask: &str| {
        json!({"type": "away", "series": hostile, "venue": hostile,
            "bid": "1.00", "bid_size": 5, "ask": ask, "ask_size": 5})
    };
    let site = Site::new(LISTEN);
    let series = |name: &str| json!({"type": "series", "series": name});
    site.list(&[series(&hostile), series(SERIES[1]), away("1.20")]);
    let gateway = site.serve();
    let url = format!("http://{}/", gateway.address("console"));
    let Some(mut page) = Browser::open(&url) else { return };
    for panel in ["#rows", "#headline", "#away"] {
        page.await_text(panel, &shown);
    }
    page.await_text("#alerts", "Nothing needs an operator");

    // A reload would lose this.
    page.evaluate("window.isFirstLoad = true");
    site.apply(
        json!({"type": "order", "id": hostile, "member": "<b class=planted>", "series": hostile,
        "side": "buy", "qty": 10, "price": "1.25"}),
    );
    page.await_text("#ladder .book", "B 10");
    page.await_text("#ladder tr:has(.book) .price", "1.20");
    page.await_text("#ladder tr:has(.display) .price", "1.19");
    page.await_text("#orders", &shown);
    page.await_text("#events", &shown);
    gateway.meo(0).enter(1, sell(4, 119)).unwrap();
    page.await_text("#chart circle", "4 at 1.20");
    page.await_text("#sessions", "M0 U0");
    site.apply(away("1.22"));
    page.await_text("#events tbody tr", "6 at 1.22 (Display 1.21)");
    page.await_text("#events tbody tr", "515(d)(2)");
    site.ctl(&["self-help", &hostile]).unwrap();
    page.await_text("#alerts", &format!("{shown} is under self-help"));
    let planted = "[window.isFirstLoad, window.planted, document.querySelector('.planted')]";
    assert_eq!(page.evaluate(planted), json!([true, null, null]));

    page.type_in("#search", "abc put");
    page.await_text("#matches", "1 of 2");
    page.evaluate("document.querySelector('#rows a').click()");
    page.await_text("#headline", "ABC 2028-12-15 120.00 put");
    assert_eq!(page.errors, Vec::<Value>::new());

    gateway.stop();
    page.await_text("#lost", "No word from the gateway");
}
