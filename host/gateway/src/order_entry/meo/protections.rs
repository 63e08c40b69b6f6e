//! MEO's requests about a member's protections: mass cancels, purges, settings and resets.

use tickgate_journal::{Block, Fact, Origin};
use tickgate_protocols::Text;
use tickgate_protocols::meo::{
    Assignment, AssignmentResponse, AssignmentStatus, CancelScope, MassCancel, MassCancelResponse,
    MassCancelStatus, ProtectionReset, ProtectionResetResponse, ProtectionTriggered,
    PurgeTriggered, ResetScope, ResetStatus, RiskSettings, RiskSettingsResponse, RiskStatus,
    SelfTradeAction, SelfTradeRequest, SelfTradeResponse, SelfTradeStatus, SideReset,
    SideResetResponse, SideResetStatus, TriggerReason, TripCountResponse, TripCountSettings,
    side_of,
};
use tickgate_protocols::sesm::write_unsequenced;
use tickgate_types::{RiskEvent, SelfTrade};

use super::orders::Trader;
use crate::context::Context;
use crate::state::Grouping;

impl Trader {
    fn enter_setting(self, event: RiskEvent, context: &mut Context) {
        context.sequencer.enter(event.into(), Origin::Setting(self.session));
        context.sequencer.make_room();
    }

    /// Cancels the member's orders in an underlying, or those with some SLAP codes, and blocks new ones.
    pub(super) fn mass_cancel(
        self,
        request: &MassCancel,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) {
        let MassCancel { message_id, mpid, slap_codes: requested, .. } = *request;
        let class = padded(request.underlying);
        let status = match request.scope {
            _ if !self.is(mpid) => MassCancelStatus::UNKNOWN_MPID,
            _ if !context.state().products().has_class(&class) => MassCancelStatus::BAD_UNDERLYING,
            CancelScope::BLOCK_ALL => self.block(class, Block::All, context),
            CancelScope::BLOCK_RESTING => self.block(class, Block::Resting, context),
            CancelScope::SLAP => self.purge(class, requested, context),
            _ => MassCancelStatus::BAD_SCOPE,
        };
        write_unsequenced(out, &MassCancelResponse { message_id, mpid, status });
        let (time, underlying) = (context.sequencer.time_of_day().into(), Text(class));
        if status == MassCancelStatus::ACCEPTED && request.scope == CancelScope::SLAP {
            let (purged, reserved) = (self.purged_codes(class, context), Text::default());
            write_unsequenced(
                out,
                &PurgeTriggered { time, mpid, underlying, requested, purged, reserved },
            );
        } else if status == MassCancelStatus::ACCEPTED {
            let reason = TriggerReason::MASS_CANCEL;
            write_unsequenced(out, &ProtectionTriggered { time, mpid, underlying, reason });
        }
    }

    fn block(self, underlying: [u8; 11], block: Block, context: &mut Context) -> MassCancelStatus {
        let member = self.member;
        context.sequencer.note(Fact::Block { member, underlying, block: Some(block) });
        for id in context.state().sessions().ids() {
            if context.state().sessions()[id].member == member {
                context.sequencer.mass_cancel(id, (Grouping::Class, &underlying), |_| true);
            }
        }
        MassCancelStatus::ACCEPTED
    }

    fn purge(self, class: [u8; 11], codes: u8, context: &mut Context) -> MassCancelStatus {
        if !self.slap {
            return MassCancelStatus::SLAP_DISABLED;
        } else if codes == 0 {
            return MassCancelStatus::NO_CODES;
        } else if context.state().is_blocked(self.member, class) {
            return MassCancelStatus::MASS_CANCELLED;
        } else if codes & !self.purged_codes(class, context) == 0 {
            return MassCancelStatus::ALREADY_PURGED;
        }
        for scope in context.state().products().scopes(&class) {
            self.enter_setting(RiskEvent::Purge { member: self.member, scope, codes }, context);
        }
        MassCancelStatus::ACCEPTED
    }

    fn purged_codes(self, class: [u8; 11], context: &mut Context) -> u8 {
        let scopes = context.state().products().scopes(&class);
        let market = context.settled().market();
        scopes
            .into_iter()
            .fold(u8::MAX, |codes, scope| codes & market.purged_codes(self.member, scope))
    }

    pub(super) fn reset(
        self,
        request: &ProtectionReset,
        context: &mut Context,
    ) -> ProtectionResetResponse {
        let ProtectionReset { message_id, mpid, slap_codes: codes, .. } = *request;
        let member = self.member;
        let underlying = padded(request.underlying);
        let status = match request.scope {
            _ if !self.is(mpid) => ResetStatus::UNKNOWN_MPID,
            _ if !context.state().products().has_class(&underlying) => ResetStatus::BAD_UNDERLYING,
            ResetScope::ALL => {
                context.sequencer.note(Fact::Block { member, underlying, block: None });
                for scope in context.state().products().scopes(&underlying) {
                    if context.settled().market().is_tripped(member, scope) {
                        self.enter_setting(RiskEvent::Reset { member, scope }, context);
                    }
                }
                ResetStatus::ACCEPTED
            }
            ResetScope::SLAP if !self.slap => ResetStatus::SLAP_DISABLED,
            ResetScope::SLAP if codes == 0 => ResetStatus::NO_CODES,
            ResetScope::SLAP if context.state().is_blocked(member, underlying) => {
                ResetStatus::MASS_CANCELLED
            }
            ResetScope::SLAP => {
                for scope in context.state().products().scopes(&underlying) {
                    self.enter_setting(RiskEvent::PurgeReset { member, scope, codes }, context);
                }
                ResetStatus::ACCEPTED
            }
            _ => ResetStatus::BAD_SCOPE,
        };
        ProtectionResetResponse { message_id, mpid, status }
    }

    pub(super) fn set_risk_limit(
        self,
        request: &RiskSettings,
        context: &mut Context,
    ) -> RiskSettingsResponse {
        let RiskSettings { message_id, mpid, underlying, .. } = *request;
        let status =
            self.try_set_risk_limit(request, context).err().unwrap_or(RiskStatus::ACCEPTED);
        RiskSettingsResponse { message_id, mpid, underlying, status }
    }

    fn try_set_risk_limit(
        self,
        request: &RiskSettings,
        context: &mut Context,
    ) -> Result<(), RiskStatus> {
        if !self.is(request.mpid) {
            return Err(RiskStatus::UNKNOWN_MPID);
        }
        let (member, limit) = (self.member, request.limit()?);
        let scopes: Vec<_> = match padded(request.underlying) {
            class if class == [b' '; 11] => vec![None],
            class => context.state().products().scopes(&class).into_iter().map(Some).collect(),
        };
        let market = context.settled().market();
        if scopes.is_empty() {
            return Err(RiskStatus::BAD_UNDERLYING);
        } else if limit.is_none()
            && scopes.iter().all(|&it| market.risk_limit(member, it).is_none())
        {
            return Err(RiskStatus::NO_SUCH_SETTING);
        }
        for scope in scopes {
            self.enter_setting(RiskEvent::Limit { member, scope, limit }, context);
        }
        Ok(())
    }

    pub(super) fn set_self_trade(
        self,
        request: &SelfTradeRequest,
        context: &mut Context,
    ) -> SelfTradeResponse {
        let SelfTradeRequest { message_id, mpid, action } = *request;
        let mut choose = |self_trade| {
            self.enter_setting(RiskEvent::SelfTrade { member: self.member, self_trade }, context);
            SelfTradeStatus::ACCEPTED
        };
        let status = match action {
            _ if !self.is(mpid) => SelfTradeStatus::UNKNOWN_MPID,
            SelfTradeAction::DESIGNATE => choose(SelfTrade::CancelResting),
            SelfTradeAction::UNDESIGNATE => choose(SelfTrade::Allow),
            _ => SelfTradeStatus::BAD_ACTION,
        };
        SelfTradeResponse { message_id, mpid, status }
    }

    pub(super) fn reset_side(
        self,
        request: &SideReset,
        context: &mut Context,
    ) -> SideResetResponse {
        let SideReset { message_id, mpid, .. } = *request;
        let (member, product) = (self.member, request.product.get());
        let series = context.state().products().get(product).map(|product| product.series.id);
        let side = side_of(request.side).filter(|_| product != 0);
        let status = if !self.is(mpid) {
            SideResetStatus::UNKNOWN_MPID
        } else if product != 0 && series.is_none() {
            SideResetStatus::BAD_PRODUCT
        } else if product != 0 && side.is_none() {
            SideResetStatus::BAD_SIDE
        } else if !context.settled().market().may_reset_side(member) {
            SideResetStatus::NOT_ENABLED
        } else {
            self.enter_setting(RiskEvent::SideReset { member, series, side }, context);
            SideResetStatus::ACCEPTED
        };
        SideResetResponse { message_id, mpid, reserved: Text::default(), status }
    }

    /// The venue does not count how often a risk manager trips.
    pub(super) fn refuse_trip_count(self, request: &TripCountSettings) -> TripCountResponse {
        let TripCountSettings { message_id, mpid, underlying, .. } = *request;
        let status = if self.is(mpid) { RiskStatus::OTHER } else { RiskStatus::UNKNOWN_MPID };
        TripCountResponse { message_id, mpid, underlying, status }
    }

    /// The venue has no assignments: any member may quote any series.
    pub(super) fn refuse_assignment(self, request: &Assignment) -> AssignmentResponse {
        let Assignment { message_id, mpid, .. } = *request;
        let status = if self.is(mpid) {
            AssignmentStatus::NOT_PERMITTED
        } else {
            AssignmentStatus::UNKNOWN_MPID
        };
        AssignmentResponse { message_id, mpid, status }
    }
}

/// With spaces, for a client that pads with zeros.
fn padded(underlying: Text<11>) -> [u8; 11] {
    underlying.0.map(|byte| if byte == 0 { b' ' } else { byte })
}
