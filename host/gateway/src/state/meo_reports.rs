//! The sequenced messages of MEO sessions.

use tickgate_journal::{Detail, Protocol, SessionId};
use tickgate_protocols::{Encode, EventReason, Price4, SystemStatus, Text, TradingStatus, meo};
use tickgate_types::Time;

use super::change::Change;
use super::reporter::Reporter;
use super::tickets::Ticket;

impl Reporter {
    /// Starts a new session's stream with the state of the venue.
    pub(super) fn greet_meo(&mut self, id: SessionId, time: Time) {
        let time = self.clock.time_of_day(time);
        let session = self.day.session();
        let sessions = &mut self.sessions;
        let mut send = |message: &dyn Encode| sessions.send(id, |out| message.encode(out));
        let state = |status| meo::SystemState {
            time: time.into(),
            version: Text::lossy(meo::PROTOCOL),
            session,
            status,
        };
        send(&state(SystemStatus::STARTED));
        self.day.series_list.greet(id, 1, self.products.all().len(), time);
        for (class, status) in self.products.statuses() {
            send(&underlying_status(time, class, status));
        }
        send(&state(SystemStatus::WINDOW_OPEN));
    }

    /// Tells every session of the newest product.
    pub(super) fn announce_series(&mut self, time: Time) {
        let time = self.clock.time_of_day(time);
        let place = self.products.all().len() - 1;
        for id in self.sessions.ids() {
            if self.sessions[id].protocol == Protocol::Meo {
                self.day.series_list.announce(id, self.sessions[id].stream.last(), place, time);
                self.sessions.note_growth(id);
            }
        }
    }

    pub(super) fn announce_status(&mut self, time: Time, class: [u8; 11], status: TradingStatus) {
        let time = self.clock.time_of_day(time);
        self.announce(&underlying_status(time, class, status));
    }

    fn announce(&mut self, message: &impl Encode) {
        for id in self.sessions.ids() {
            if self.sessions[id].protocol == Protocol::Meo {
                self.sessions.send(id, |out| message.encode(out));
            }
        }
    }

    /// Only fills and cancels are sequenced. The bulk response tells the rest.
    pub(super) fn report_meo(&mut self, time: Time, ticket: &Ticket, change: Change) {
        let (Change::Filled(_) | Change::Cancelled { .. }, Detail::Meo { message, order, index }) =
            (change, ticket.request.detail)
        else {
            return;
        };
        let session = ticket.request.session;
        let order = meo::OrderReference {
            mpid: Text(self.sessions[session].mpid),
            product: self.products.of(ticket.order.series).map_or(0, |product| product.id).into(),
            liquidity_type: b'O',
            message_id: message.into(),
            order_id: order.into(),
            bulk_index: index,
        };
        let time = self.clock.time_of_day(time).into();
        let side = meo::side_code(ticket.order.side);
        let engine_sequence = self.inputs.into();
        self.sessions.send(session, |out| match change {
            Change::Filled(fill) => meo::Execution {
                time,
                order,
                trade_id: fill.trade_id.into(),
                execution_id: fill.execution.into(),
                trade_status: b'E',
                price: Price4::saturating(fill.terms.price),
                side,
                size: fill.terms.qty.into(),
                liquidity: fill.liquidity,
                reserved: [0; _],
            }
            .encode(out),
            Change::Cancelled { qty, code: reason, .. } => {
                let size = qty.into();
                meo::CancelNotification { time, order, side, size, engine_sequence, reason }
                    .encode(out);
            }
            _ => {}
        });
    }
}

fn underlying_status(time: u64, class: [u8; 11], status: TradingStatus) -> meo::UnderlyingStatus {
    let opens = matches!(status, TradingStatus::OPENING | TradingStatus::REOPENING);
    meo::UnderlyingStatus {
        time: time.into(),
        underlying: Text(class),
        status,
        reason: EventReason::AUTOMATIC,
        expected_time: if opens { time } else { 0 }.into(),
    }
}
