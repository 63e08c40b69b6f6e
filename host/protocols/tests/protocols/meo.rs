use std::time::Duration;

use tickgate_protocols::meo::*;
use tickgate_protocols::sesm::{self, Packet};
use tickgate_protocols::{DayClock, Listing, Text};
use tickgate_types::*;

use crate::{bytes, encoded};

/// An IOC ISO of a firm, to buy 10 of product 7 at 1.25.
pub const ORDER: &str = "4d 00 'Ulm' 01 00 00 00  00 00 00 00 00 00 00 00  01  00 00 00 00 \
    'O' e9 03 00 00 'ABCD' 07 00 00 00 'IS1' ff d4 30 00 00 0a 00 00 00 'BOU     ' 00 00 00 00 \
    '                  ' 00 00";

const ORDER_REFERENCE: &str = "'ABCD' 07 00 00 00 'O' 01 00 00 00 e9 03 00 00 02";

fn order() -> Order {
    let (id, series) = (OrderId::from_index(3), SeriesId::from_index(4));
    Order::new(id, series, Side::Buy, 10, Some(Price::from_cents(125)))
}

#[test]
fn a_new_order_reads_and_is_written_back() {
    let stream = bytes(ORDER);
    let Ok(Some((Packet::Unsequenced(message), 79))) = Packet::split(&stream, 79) else { panic!() };
    let Ok(Request::Bulk(bulk)) = Request::parse(message) else { panic!() };
    let Unit::New(new) = bulk.units[0].get() else { panic!() };
    let head = UnitHead { order_id: 1001.into(), mpid: Text(*b"ABCD"), product: 7.into() };
    let mut expected = order();
    (expected.tif, expected.iso) = (TimeInForce::Ioc, true);
    assert_eq!((new.head, new.terms.to_order(expected.id, expected.series)), (head, Ok(expected)));

    let terms = Terms { protection: -1, ..Terms::from_order(&expected).unwrap() };
    let units = &[Unit::New(NewOrder { head, terms, ..NewOrder::default() }).into()];
    let mut written = Vec::new();
    sesm::write_unsequenced(&mut written, &Bulk { message_id: 1, send_time: 0, units });
    assert_eq!(written, stream);
}

#[test]
fn a_replace_and_a_cancel_name_their_target() {
    let mut message = bytes("'Im' 09 00 00 00  00 00 00 00 00 00 00 00  02  00 00 00 00");
    message.extend(bytes("'R' 02 00 00 00 'ABCD' 07 00 00 00  01 00 00 00 'FR0' 03 10 27 00 00"));
    message.extend(bytes("05 00 00 00 'SCC     ' 00 00 00 00"));
    message.resize(19 + 57, 0);
    message.extend(bytes("'C' 03 00 00 00 'ABCD' 07 00 00 00  02 00 00 00"));
    message.resize(19 + 2 * 57, 0xee);
    let Ok(Request::Bulk(Bulk { units: [one, two], .. })) = Request::parse(&message) else {
        panic!()
    };
    let (Unit::Replace(replace), Unit::Cancel(cancel)) = (one.get(), two.get()) else { panic!() };
    assert_eq!((replace.target.get(), cancel.target.get()), (1, 2));
    let mut fok =
        Order::new(order().id, order().series, Side::Sell, 5, Some(Price::from_cents(100)));
    (fok.tif, fok.protection, fok.capacity) = (TimeInForce::Fok, 3, Capacity::Customer);
    assert_eq!(replace.terms.to_order(fok.id, fok.series), Ok(fok));

    for count in [0, 3, 26] {
        message[14] = count;
        message.resize(if count == 26 { 2000 } else { message.len() }, 0);
        assert!(matches!(Request::parse(&message), Ok(Request::InvalidBulk(_))), "{count}");
    }
}

#[test]
fn every_order_that_meo_can_express_survives_the_trip() {
    for &tif in TimeInForce::ALL {
        for (&capacity, side) in Capacity::ALL.iter().flat_map(|it| Side::BOTH.map(|s| (it, s))) {
            let mut order = order();
            (order.tif, order.capacity, order.side, order.iso) =
                (tif, capacity, side, side == Side::Buy);
            let back = Terms::from_order(&order).and_then(|it| it.to_order(order.id, order.series));
            let lost = matches!(tif, TimeInForce::Gtc | TimeInForce::Opg);
            assert_eq!(back, if lost { Err(OrderStatus::BAD_TIME_IN_FORCE) } else { Ok(order) });
        }
    }
}

#[test]
fn each_bad_code_has_its_own_status() {
    let good = Terms::from_order(&order()).unwrap();
    for (terms, status) in [
        (Terms { side: b'b', ..good }, b'S'),
        (Terms { time_in_force: b'G', ..good }, b'2'),
        (Terms { instruction: b'Q', ..good }, b'7'),
        (Terms { origin: b'3', ..good }, b'1'),
        (Terms { origin: b'4', price: Default::default(), ..good }, b'5'),
        (Terms { open_close: 0, ..good }, b'8'),
        (Terms { covered: b'Y', ..good }, b'9'),
        (Terms { origin: b'5', ..good }, b'a'),
        (Terms { cmta: 100_000.into(), ..good }, b'h'),
    ] {
        assert_eq!(terms.to_order(order().id, order().series), Err(OrderStatus(status)));
    }
}

#[test]
fn a_mass_cancel_and_a_reset_read() {
    let cancel =
        bytes("'xq' 05 00 00 00 'ABCD' 00 00 00 00 00 00 00 00 'XYZ        D' 00 '      '");
    let Ok(Request::MassCancel(cancel)) = Request::parse(&cancel) else { panic!() };
    assert_eq!(
        (cancel.underlying.as_str(), cancel.scope),
        (Some("XYZ"), CancelScope::BLOCK_RESTING)
    );
    let reset = bytes("'P1' 06 00 00 00 'ABCDXYZ        A' 00 '          '");
    let Ok(Request::ProtectionReset(reset)) = Request::parse(&reset) else { panic!() };
    assert_eq!((reset.underlying.as_str(), reset.scope), (Some("XYZ"), ResetScope::ALL));
    assert_eq!(Request::parse(b"ZZ"), Ok(Request::Unsupported(Text(*b"ZZ"))));
}

#[test]
fn reports_have_their_fields_in_place() {
    let time = "01 00 00 00 00 00 00 00";
    let fill = bytes(&format!(
        "'EN' {time} {ORDER_REFERENCE} 0b 00 00 00  0c 00 00 00 00 00 00 00 'E' d4 30 00 00 \
         'S' 04 00 00 00 'M               '"
    ));
    let Ok(Report::Execution(it)) = Report::parse(&fill) else { panic!() };
    assert_eq!((it.order.order_id.get(), it.order.bulk_index, it.trade_id.get()), (1001, 2, 11));
    assert_eq!((it.price.get(), it.size.get()), (Price::from_cents(125), 4));
    assert_eq!((it.side, it.liquidity, encoded(&it)), (b'S', Liquidity::MAKER, fill));

    let cancel = bytes(&format!("'XN' {time} {ORDER_REFERENCE} 'B' 06 00 00 00 {time} 'A'"));
    let Ok(Report::Cancel(it)) = Report::parse(&cancel) else { panic!() };
    assert_eq!((it.size.get(), it.reason), (6, CancelReason::PriceProtection.into()));

    let taken = UnitResult {
        status: OrderStatus::ACCEPTED,
        engine_sequence: 1.into(),
        open_size: 6.into(),
    };
    let results = &[taken, UnitResult::rejected(RejectReason::DuplicateId.into())];
    let response = BulkResponse { message_id: 9, status: BlockStatus::ACCEPTED, time: 1, results };
    let zeros = "00 ".repeat(12);
    let spelled = format!("'LR' 09 00 00 00 ' ' 02 01 {time} ' ' {time} 06 00 00 00 'e' {zeros}");
    assert_eq!(encoded(&response), bytes(&spelled));
    assert_eq!(Report::parse(&bytes(&spelled)), Ok(Report::Bulk(response)));
}

#[test]
fn a_listing_spells_an_occ_symbol_and_only_the_start_of_another_name() {
    let mut names = Names::default();
    let mut series = Series::named("AMZN240119C00165250", &mut names);
    series.ticks = TickGrid::PennyNickel;
    let listing = Listing::new(7, &series, &names);
    assert_eq!(
        encoded(&SeriesUpdate { listing, ..SeriesUpdate::default() })[10..66],
        bytes("07 00 00 00 'AMZN       AMZN  20240119' 14 37 19 00 'C09:30:0016:00:00NNANNE'")
    );
    assert_eq!(listing.symbol().unwrap().to_string(), "AMZN  240119C00165250");

    let other = Listing::new(8, &Series::named("é\x1b-long-name", &mut names), &names);
    assert_eq!((other.root.as_str(), other.symbol()), (Some("??-lon"), None));
}

#[test]
fn the_time_of_day_follows_the_wall_clock_through_a_change_of_offset() {
    let midnight = Time::from_eastern(Date::constant(2026, 3, 8).into()).unwrap();
    let mut clock = DayClock::default();
    for (elapsed, shown) in
        [(0, 0), (119, 119), (120, 180), (23 * 60 - 1, 24 * 60 - 1), (23 * 60, 0)]
    {
        let nanos = clock.time_of_day(midnight + Duration::from_mins(elapsed));
        assert_eq!(Duration::from_nanos(nanos), Duration::from_mins(shown));
    }
}

#[test]
fn a_risk_setting_is_read_as_the_specification_lays_it_out() {
    use tickgate_protocols::meo::RiskStatus;
    use tickgate_types::OrderOrigin::*;

    let limit = |action: u8, percent: u32, period: u16, multipliers: [u16; 6]| {
        let multipliers = multipliers.map(u16::to_le_bytes).concat();
        let (percent, period) = (percent.to_le_bytes(), period.to_le_bytes());
        let parts = [
            &b"RS\x07\0\0\0AAAA"[..],
            &[action],
            b"XYZ        ",
            &percent,
            &period,
            &multipliers,
            &[0; 16],
        ];
        let bytes = parts.concat();
        let Ok(Request::RiskSettings(settings)) = Request::parse(&bytes) else { panic!() };
        settings.limit()
    };
    let set = limit(b'S', 65_535, 15_000, [1, 2, 3, 4, 5, 5_000]).unwrap().unwrap();
    let origins = [MarketMaker, AwayMarketMaker, BrokerDealer, Firm, Customer, Professional];
    assert_eq!((set.percent, set.period_ms), (65_535, 15_000));
    assert_eq!(origins.map(|origin| set.weights[origin]), [1, 2, 3, 4, 5, 5_000]);
    assert_eq!(limit(b'S', 1, 100, [0; 6]).unwrap().unwrap().weights[Firm], 10);
    assert_eq!(limit(b'D', 0, 0, [0; 6]), Ok(None));
    assert_eq!(limit(b'X', 1, 100, [10; 6]), Err(RiskStatus(b'A')));
    assert_eq!(limit(b'S', 65_536, 100, [10; 6]), Err(RiskStatus(b'P')));
    assert_eq!(limit(b'S', 1, 99, [10; 6]), Err(RiskStatus(b'D')));
    assert_eq!(limit(b'S', 1, 100, [5_001; 6]), Err(RiskStatus(b'B')));
}
