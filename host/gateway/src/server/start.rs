//! From a recovered state to a server that is ready for its first turn.

use std::net::SocketAddr;

use super::Server;
use super::inputs::Pause;
use crate::admin::Mailbox;
use crate::config::{Config, Ingress};
use crate::console::{self, Watch};
use crate::context::Context;
use crate::environment::Environment;
use crate::error::Error;
use crate::journaling::{Sequencer, Store, scenario};
use crate::market_data::{GapFill, Inbound, Publisher};
use crate::net::{Clients, Gate, Greet};
use crate::offload::Offload;
use crate::order_entry::{Fix, Meo, note_fix_profiles};
use crate::sample::Members;

/// The descriptors that no client may take: for the journal, its snapshots and its stream, and for
/// operators and scrapers.
const RESERVED_DESCRIPTORS: usize = 80;

/// Where a gateway trades.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Addresses {
    /// Binary order entry.
    pub meo: Option<SocketAddr>,
    /// FIX order entry.
    pub fix: Option<SocketAddr>,
    /// The ToM gap-fill server.
    pub gap_fill: Option<SocketAddr>,
    /// The sockets of the live feeds, in the order of their settings.
    pub feeds: Vec<SocketAddr>,
}

impl Server {
    pub(crate) fn new(
        store: Store,
        environment: Environment,
        config: Config,
        mailbox: Mailbox,
    ) -> Result<(Server, Addresses), Error> {
        let Environment { clocks, mut network, lease } = environment;
        let mut clients = Clients::default();
        let mut listen = |address: Option<SocketAddr>, greet: Greet| {
            address.map(|address| clients.listen(address, greet, &mut *network)).transpose()
        };
        let meo = listen(config.meo.map(|meo| meo.listen), Meo::greet)?;
        let fix = listen(config.fix.map(|fix| fix.listen), Fix::greet)?;
        let gap_fill = listen(config.tom.as_ref().and_then(|tom| tom.gap_fill), GapFill::greet)?;

        let underlyings = config.cluster.as_ref().map(|cluster| cluster.underlyings.clone());
        let mut sequencer = Sequencer::new(store, clocks, underlyings.unwrap_or_default());
        if sequencer.state().is_day_ending() {
            sequencer.begin_day();
        }
        let publisher =
            config.tom.as_ref().map(|tom| Publisher::new(tom, &mut *network, &mut sequencer));
        let publisher = publisher.transpose()?;
        scenario::prepare(&mut sequencer, &config)?;
        note_fix_profiles(&config.logins, &mut sequencer);
        let mut context = Context::new(sequencer, &config);
        // The doubts come first, since even a cancel can let an opening go on.
        let (mut inbound, feeds) =
            Inbound::new(&config, &mut context, &mut *network, mailbox.waker())?;
        cancel_on_disconnect(&mut context.sequencer);
        context.sequencer.commit()?;

        let mut offload = None;
        if config.ingress == Ingress::Wire {
            offload = Offload::start(&mut context, &mut inbound, &mut *network)?;
            if offload.is_none() {
                log::warn!(
                    "this card has no wire, so everything goes by its rings: use verilator, \
                     rust-hdl, or the file of a `tickgate card --sessions`"
                );
            }
        }
        let recovering = config.feeds.iter().filter(|feed| feed.recovery.is_some()).count();
        let connections = config.limits.connections as usize;
        let browsers = if config.console.is_some() { console::MAX_CONNECTIONS } else { 0 };
        let shares = (
            RESERVED_DESCRIPTORS + recovering + browsers,
            offload.as_ref().map_or(0, Offload::capacity),
        );
        let sessions = clients.allow(connections, shares, &*network)?;
        offload.iter_mut().for_each(|offload| offload.limit(sessions));
        let next_tick = context.sequencer.time().monotonic();
        let server = Server {
            sample_members: config.sample_members.then(Members::new),
            config,
            context,
            network,
            trading: lease.is_none(),
            lease,
            clients,
            inbound,
            offload,
            publisher,
            mailbox,
            replies: Gate::new(),
            day_caller: None,
            watch: Watch::default(),
            query: None,
            changes: Vec::new(),
            next_tick,
            pause: Pause::default(),
            busy: true,
            stopping: false,
        };
        Ok((server, Addresses { meo, fix, gap_fill, feeds }))
    }
}

/// Whatever ended the last run ended its connections.
fn cancel_on_disconnect(sequencer: &mut Sequencer) {
    let sessions = sequencer.state().sessions().ids();
    let cancelled: usize = sessions.map(|id| sequencer.disconnect(id)).sum();
    if cancelled > 0 {
        log::info!("orders cancelled because their sessions were cut off: {cancelled}");
    }
}
