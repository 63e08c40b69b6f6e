//! The half of a session that writes.

use std::io::Write;
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use tickgate_protocols::meo::{
    Bulk, CancelScope, MAX_UNITS, MassCancel, ProtectionReset, RawUnit, ResetScope, RiskAction,
    RiskSettings, SelfTradeAction, SelfTradeRequest, SideReset, multipliers, side_code,
};
use tickgate_protocols::sesm::{self, CloseReason, Packet};
use tickgate_protocols::{Encode, Text};

use crate::client::name;
use crate::connection::now;
use crate::{Error, Request, RiskLimit, SelfTrade, Side};

const HEARTBEAT: Duration = Duration::from_secs(1);

/// Sends requests, each with one system call. A thread of its own sends heartbeats in between.
///
/// Dropping it logs nothing out, but the gateway soon misses the heartbeats.
#[derive(Debug)]
pub struct Sender {
    line: Arc<Mutex<Line>>,
    mpid: Text<4>,
    units: Vec<RawUnit>,
}

#[derive(Debug)]
struct Line {
    stream: TcpStream,
    buffer: Vec<u8>,
    sent: Instant,
}

impl Line {
    fn send(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), Error> {
        self.buffer.clear();
        write(&mut self.buffer);
        self.stream.write_all(&self.buffer)?;
        self.sent = Instant::now();
        Ok(())
    }
}

/// Sends a heartbeat if one is due, and says how long until the next. `None` once the line is gone.
fn beat(line: &Weak<Mutex<Line>>) -> Option<Duration> {
    let line = line.upgrade()?;
    let mut line = line.lock().ok()?;
    if line.sent.elapsed() >= HEARTBEAT {
        line.send(|out| Packet::ClientHeartbeat.write(out)).ok()?;
    }
    Some(HEARTBEAT.saturating_sub(line.sent.elapsed()))
}

impl Sender {
    pub(crate) fn start(
        stream: TcpStream,
        mpid: Text<4>,
        login: sesm::Login,
    ) -> Result<Sender, Error> {
        let mut line = Line { stream, buffer: Vec::new(), sent: Instant::now() };
        line.send(|out| Packet::Login(login).write(out))?;
        let line = Arc::new(Mutex::new(line));
        let watched = Arc::downgrade(&line);
        thread::Builder::new().name("heartbeat".into()).spawn(move || {
            while let Some(pause) = beat(&watched) {
                thread::sleep(pause);
            }
        })?;
        Ok(Sender { line, mpid, units: Vec::with_capacity(MAX_UNITS) })
    }

    /// Sends one request. `id` must not be 0, nor one that the member has used.
    pub fn send(&mut self, id: u32, request: Request) -> Result<(), Error> {
        self.send_all(id, &[request])
    }

    /// Sends up to 25 requests in one message. Their ids count up from `first_id`.
    pub fn send_all(&mut self, first_id: u32, requests: &[Request]) -> Result<(), Error> {
        let more = requests.len().checked_sub(1).filter(|&more| more < MAX_UNITS);
        let last_id = more.and_then(|more| first_id.checked_add(more as u32));
        self.units.clear();
        for (id, request) in (first_id..=last_id.ok_or(Error::BulkSize)?).zip(requests) {
            self.units.push(request.unit(id, self.mpid)?.into());
        }
        // A response names only the message, so its id tells the receiver the requests' ids.
        let send_time = now().nanos() as u64;
        self.message(&Bulk { message_id: first_id, send_time, units: &self.units })
    }

    /// Cancels the member's orders in an underlying, and has new ones refused until a reset.
    pub fn mass_cancel(&mut self, underlying: &str) -> Result<(), Error> {
        self.message(&MassCancel {
            mpid: self.mpid,
            send_time: (now().nanos() as u64).into(),
            underlying: name("underlying", underlying)?,
            scope: CancelScope::BLOCK_ALL,
            ..MassCancel::default()
        })
    }

    /// Lifts the block that a mass cancel or the Aggregate Risk Manager left.
    pub fn reset_protection(&mut self, underlying: &str) -> Result<(), Error> {
        self.message(&ProtectionReset {
            mpid: self.mpid,
            underlying: name("underlying", underlying)?,
            scope: ResetScope::ALL,
            ..ProtectionReset::default()
        })
    }

    /// Sets the Aggregate Risk Manager for an underlying, or with `None` the member's default. A
    /// `limit` of `None` deletes that setting.
    pub fn set_risk_limit(
        &mut self,
        underlying: Option<&str>,
        limit: Option<RiskLimit>,
    ) -> Result<(), Error> {
        let set = limit.unwrap_or(RiskLimit::new(0, 0));
        self.message(&RiskSettings {
            mpid: self.mpid,
            action: if limit.is_some() { RiskAction::SET } else { RiskAction::DELETE },
            underlying: name("underlying", underlying.unwrap_or(""))?,
            percent: set.percent.into(),
            period_ms: set.period_ms.into(),
            multipliers: multipliers(set.weights),
            ..RiskSettings::default()
        })
    }

    /// Chooses what happens when the member's order would trade with one of its own.
    pub fn set_self_trade(&mut self, self_trade: SelfTrade) -> Result<(), Error> {
        let action = match self_trade {
            SelfTrade::Allow => SelfTradeAction::UNDESIGNATE,
            _ => SelfTradeAction::DESIGNATE,
        };
        self.message(&SelfTradeRequest { mpid: self.mpid, action, ..SelfTradeRequest::default() })
    }

    /// Lifts the block that single-side protection left on a product and side, or with `None` all.
    pub fn reset_side(&mut self, blocked: Option<(u32, Side)>) -> Result<(), Error> {
        let (product, side) =
            blocked.map_or((0, b'N'), |(product, side)| (product, side_code(side)));
        self.message(&SideReset {
            mpid: self.mpid,
            product: product.into(),
            side,
            ..SideReset::default()
        })
    }

    /// Cancels the member's orders in an underlying that have any of these SLAP codes, and has new
    /// ones refused until [`Sender::reset_purge`].
    pub fn purge(&mut self, underlying: &str, slap_codes: u8) -> Result<(), Error> {
        self.message(&MassCancel {
            mpid: self.mpid,
            send_time: (now().nanos() as u64).into(),
            underlying: name("underlying", underlying)?,
            scope: CancelScope::SLAP,
            slap_codes,
            ..MassCancel::default()
        })
    }

    /// Lets orders with these SLAP codes in again.
    pub fn reset_purge(&mut self, underlying: &str, slap_codes: u8) -> Result<(), Error> {
        self.message(&ProtectionReset {
            mpid: self.mpid,
            underlying: name("underlying", underlying)?,
            scope: ResetScope::SLAP,
            slap_codes,
            ..ProtectionReset::default()
        })
    }

    /// Ends the session. The receiver gives what is still on its way, and then [`Error::Closed`].
    pub fn logout(self) -> Result<(), Error> {
        let mut line = self.line.lock().unwrap_or_else(PoisonError::into_inner);
        line.send(|out| Packet::Logout(CloseReason::NORMAL, b"").write(out))?;
        // The gateway may have closed first.
        let _ = line.stream.shutdown(Shutdown::Write);
        Ok(())
    }

    fn message(&self, message: &impl Encode) -> Result<(), Error> {
        let mut line = self.line.lock().unwrap_or_else(PoisonError::into_inner);
        line.send(|out| sesm::write_unsequenced(out, message))
    }
}
