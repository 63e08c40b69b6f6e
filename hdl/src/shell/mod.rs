//! The whole core: the pipeline inside its buses.

mod axi;
mod bursts;
mod registers;
mod rings;
mod writer;

use std::thread;

use tickgate_layout::register;

use self::axi::{LiteSlave, Master};
use self::registers::Registers;
use self::rings::Rings;
use crate::Ports;
use crate::order_port::{OrderPort, StreamMaster, StreamSlave, Word};
use crate::pipeline::Pipeline;
use crate::prelude::*;
use crate::quote_port::{FrameSlave, QuotePort};
use crate::session_port::{ReplyMaster, SegmentSlave, SessionPort};

const BUILDING_STACK_BYTES: usize = 64 << 20;

/// A core for 2 to the power `S` series. No output depends on an input of the same cycle.
#[derive(LogicBlock)]
pub struct Core<const S: usize> {
    pub aclk: Signal<In, Clock>,
    pub aresetn: Signal<In, Bit>,
    pub s_axi: LiteSlave,
    pub m_axi: Master,
    pub s_axis: StreamSlave,
    pub m_axis: StreamMaster,
    /// Nanoseconds since midnight, for the kills on `m_axis`.
    pub time_of_day: Signal<In, Word>,
    /// The quote port's frames, in a core that has that port.
    pub s_axis_feed: Vec<FrameSlave>,
    /// What `s_axis` and `m_axis` gain in a core that has the session port.
    pub s_axis_segment: Vec<SegmentSlave>,
    pub m_axis_reply: Vec<ReplyMaster>,
    from_ring: Signal<Local, QuoteSlot>,
    command: Signal<Local, Slot>,
    doubted: Signal<Local, Bit>,
    claim: Signal<Local, Bit>,
    push: Signal<Local, Bit>,
    pushed: Signal<Local, Slot>,
    clear: Signal<Local, Bit>,
    registers: Registers,
    rings: Rings,
    /// A core has one order port or one session port.
    port: Vec<OrderPort<S>>,
    session_port: Vec<SessionPort<S>>,
    /// One or none.
    quote_port: Vec<QuotePort<S>>,
    pipeline: Pipeline<S>,
    series: Constant<Bits<32>>,
    venues: Constant<Bits<32>>,
    features: Constant<Bits<32>>,
    no_count: Zero<Bits<32>>,
}

impl<const S: usize> Core<S> {
    pub fn new(venues: usize, ports: Ports) -> Box<Self> {
        // Each block is built on the stack before it is moved into the next, which takes more than
        // a thread usually has.
        let builder = thread::Builder::new().stack_size(BUILDING_STACK_BYTES);
        let building = builder.spawn(move || Core::build(venues, ports));
        building.expect("a thread to build the core").join().expect("the core to be built")
    }

    fn build(venues: usize, ports: Ports) -> Box<Self> {
        let quote_ports = usize::from(ports != Ports::Orders);
        let sessions = ports.sessions();
        let session_ports = usize::from(sessions > 0);
        let features = (quote_ports as u32 * register::QUOTE_PORT)
            | (sessions as u32) << register::SESSIONS_SHIFT;
        let mut core = Box::new(Core {
            aclk: Signal::default(),
            aresetn: Signal::default(),
            s_axi: LiteSlave::default(),
            m_axi: Master::default(),
            s_axis: StreamSlave::default(),
            m_axis: StreamMaster::default(),
            time_of_day: Signal::default(),
            s_axis_feed: (0..quote_ports).map(|_| FrameSlave::default()).collect(),
            s_axis_segment: (0..session_ports).map(|_| SegmentSlave::default()).collect(),
            m_axis_reply: (0..session_ports).map(|_| ReplyMaster::default()).collect(),
            from_ring: Signal::default(),
            command: Signal::default(),
            doubted: Signal::default(),
            claim: Signal::default(),
            push: Signal::default(),
            pushed: Signal::default(),
            clear: Signal::default(),
            registers: Registers::default(),
            rings: Rings::default(),
            port: (session_ports..1).map(|_| OrderPort::default()).collect(),
            session_port: (0..session_ports).map(|_| SessionPort::new(sessions)).collect(),
            quote_port: (0..quote_ports).map(|_| QuotePort::new()).collect(),
            pipeline: Pipeline::new(venues),
            series: Constant::new((1_u64 << S).to_bits()),
            venues: Constant::new(venues.to_bits()),
            features: Constant::new(features.to_bits()),
            no_count: Zero::default(),
        });
        core.aclk.connect();
        core.aresetn.connect();
        core.s_axi.link_connect_dest();
        core.m_axi.link_connect_dest();
        core.s_axis.link_connect_dest();
        core.m_axis.link_connect_dest();
        core.time_of_day.connect();
        core.s_axis_feed.iter_mut().for_each(FrameSlave::link_connect_dest);
        core.s_axis_segment.iter_mut().for_each(SegmentSlave::link_connect_dest);
        core.m_axis_reply.iter_mut().for_each(ReplyMaster::link_connect_dest);
        core.connect_all();
        core
    }
}

impl<const S: usize> Logic for Core<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, aclk, registers, rings, pipeline);
        LiteSlave::link(&mut self.s_axi, &mut self.registers.bus);
        Master::link(&mut self.m_axi, &mut self.rings.bus);
        self.clear.next = !self.aresetn.val() || !self.registers.running.val();

        self.registers.reset.next = !self.aresetn.val();
        self.registers.series.next = self.series.val();
        self.registers.venues.next = self.venues.val();
        self.registers.features.next = self.features.val();
        self.registers.count.next = self.no_count.val();
        self.registers.busy.next = self.rings.busy.val();
        self.registers.bus_error.next = self.rings.bus_error.val();

        self.rings.clear.next = self.clear.val();
        self.rings.run.next = self.registers.run.val();
        self.rings.base.next = self.registers.rings.val();
        self.rings.commands_written.next = self.registers.commands_written.val();
        self.rings.completions_read.next = self.registers.completions_read.val();
        self.pipeline.clear.next = self.clear.val();
        self.pipeline.admit.next = self.rings.admit.val();

        // The quote port stands between the rings and the port for orders, in both directions.
        self.from_ring.next = self.rings.command.val().into();
        self.from_ring.next.from_feed = false;
        self.command.next = self.from_ring.val().into();
        self.doubted.next = false;
        for i in 0..self.quote_port.len() {
            self.command.next = self.quote_port[i].offered.val();
            self.doubted.next = self.quote_port[i].doubted.val();
        }
        for i in 0..self.port.len() {
            StreamSlave::link(&mut self.s_axis, &mut self.port[i].inbound);
            StreamMaster::link(&mut self.m_axis, &mut self.port[i].outbound);
            self.port[i].clock.next = self.aclk.val();
            self.port[i].reset.next = !self.aresetn.val();
            self.port[i].clear.next = self.clear.val();
            self.port[i].time_of_day.next = self.time_of_day.val();
            self.port[i].roomy.next = self.rings.roomy.val();
            self.port[i].admit.next = self.rings.admit.val();
            self.port[i].command.next = self.command.val();
            self.port[i].doubted.next = self.doubted.val();
            self.port[i].valid.next = self.pipeline.answered.val();
            self.port[i].completion.next = self.pipeline.answer.val();
            self.pipeline.offered.next = self.port[i].offered.val();
            self.claim.next = self.port[i].claim.val();
            self.push.next = self.port[i].push.val();
            self.pushed.next = self.port[i].pushed.val();
        }
        for i in 0..self.session_port.len() {
            StreamSlave::link(&mut self.s_axis, &mut self.session_port[i].inbound);
            StreamMaster::link(&mut self.m_axis, &mut self.session_port[i].outbound);
            SegmentSlave::link(&mut self.s_axis_segment[i], &mut self.session_port[i].segment);
            ReplyMaster::link(&mut self.m_axis_reply[i], &mut self.session_port[i].reply);
            self.session_port[i].clock.next = self.aclk.val();
            self.session_port[i].reset.next = !self.aresetn.val();
            self.session_port[i].clear.next = self.clear.val();
            self.session_port[i].time_of_day.next = self.time_of_day.val();
            self.session_port[i].roomy.next = self.rings.roomy.val();
            self.session_port[i].admit.next = self.rings.admit.val();
            self.session_port[i].command.next = self.command.val();
            self.session_port[i].doubted.next = self.doubted.val();
            self.session_port[i].valid.next = self.pipeline.answered.val();
            self.session_port[i].completion.next = self.pipeline.answer.val();
            self.pipeline.offered.next = self.session_port[i].offered.val();
            self.claim.next = self.session_port[i].claim.val();
            self.push.next = self.session_port[i].push.val();
            self.pushed.next = self.session_port[i].pushed.val();
        }
        self.rings.claim.next = self.claim.val();
        self.rings.push.next = self.push.val();
        self.rings.completion.next = self.pushed.val();
        for i in 0..self.quote_port.len() {
            FrameSlave::link(&mut self.s_axis_feed[i], &mut self.quote_port[i].stream);
            self.quote_port[i].clock.next = self.aclk.val();
            self.quote_port[i].reset.next = !self.aresetn.val();
            self.quote_port[i].clear.next = self.clear.val();
            self.quote_port[i].roomy.next = self.rings.roomy.val();
            self.quote_port[i].order_claim.next = self.claim.val();
            self.quote_port[i].admit.next = self.rings.admit.val();
            self.quote_port[i].from_ring.next = self.from_ring.val().into();
            self.quote_port[i].answered.next = self.pipeline.answered.val();
            self.quote_port[i].answer.next = self.pipeline.answer.val();
            self.quote_port[i].push_1.next = self.push.val();
            self.quote_port[i].completion_1.next = self.pushed.val();
            self.rings.claim.next = self.quote_port[i].claim.val();
            self.rings.push.next = self.quote_port[i].push_2.val();
            self.rings.completion.next = self.quote_port[i].completion_2.val();
            self.registers.count.next = self.quote_port[i].count.val();
            self.quote_port[i].counter.next = self.registers.counter.val();
        }
    }
}
