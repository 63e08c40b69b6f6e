//! What a member's MEO sessions are told of its protections.

use tickgate_journal::{Detail, Origin, Protocol};
use tickgate_protocols::meo::{self, RiskAction, TriggerReason};
use tickgate_protocols::{Encode, Text};
use tickgate_types::{MemberId, Names, OrderId, RiskEvent, RiskLimit, Scope, SeriesId, Side, Time};

use super::reporter::Reporter;

impl Reporter {
    /// Tells of a setting of the Aggregate Risk Manager, if that is what the event is.
    pub(super) fn announce_risk_limit(
        &mut self,
        time: Time,
        event: RiskEvent,
        origin: Origin,
        names: &Names,
    ) {
        let RiskEvent::Limit { member, scope, limit } = event else { return };
        let time = self.clock.time_of_day(time).into();
        let underlying = scope.map(|scope| self.symbol(scope, names)).unwrap_or_default();
        let set = limit.unwrap_or(RiskLimit::new(0, 0));
        self.tell_member(member, |mpid| meo::RiskNotification {
            time,
            mpid,
            underlying,
            percent: set.percent.into(),
            period_ms: set.period_ms.into(),
            action: if limit.is_some() { RiskAction::SET } else { RiskAction::DELETE },
            source: if let Origin::Setting(_) = origin { b'T' } else { b'E' },
            multipliers: meo::multipliers(set.weights),
            reserved: [0; _],
        });
    }

    pub(super) fn announce_trip(
        &mut self,
        time: Time,
        member: MemberId,
        scope: Scope,
        names: &Names,
    ) {
        let time = self.clock.time_of_day(time).into();
        let (underlying, reason) = (self.symbol(scope, names), TriggerReason::RISK_MANAGER);
        self.tell_member(member, |mpid| meo::ProtectionTriggered {
            time,
            mpid,
            underlying,
            reason,
        });
    }

    pub(super) fn announce_side_trip(
        &mut self,
        time: Time,
        member: MemberId,
        (series, side): (SeriesId, Side),
        used_up: OrderId,
    ) {
        let time = self.clock.time_of_day(time).into();
        let product = self.products.of(series).map_or(0, |product| product.id).into();
        let (message, bulk_index) = match self.tickets.own(used_up).map(|it| it.request.detail) {
            Some(Detail::Meo { message, index, .. }) => (message, index),
            _ => (0, 0),
        };
        self.tell_member(member, |mpid| meo::SideTriggered {
            time,
            mpid,
            product,
            side: meo::side_code(side),
            message_id: message.into(),
            bulk_index,
            reserved: Text::default(),
        });
    }

    /// MEO's underlying symbol.
    fn symbol(&self, scope: Scope, names: &Names) -> Text<11> {
        match scope {
            Scope::Underlying(underlying) => Text::lossy(&names[underlying]),
            Scope::Series(series) => {
                self.products.of(series).map(|it| Text(it.class)).unwrap_or_default()
            }
            _ => Text::default(),
        }
    }

    fn tell_member<M: Encode>(&mut self, member: MemberId, message: impl Fn(Text<4>) -> M) {
        for id in self.sessions.ids() {
            let session = &self.sessions[id];
            if session.member == member && session.protocol == Protocol::Meo {
                let message = message(Text(session.mpid));
                self.sessions.send(id, |out| message.encode(out));
            }
        }
    }
}
