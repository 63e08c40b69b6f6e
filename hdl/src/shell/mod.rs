//! The whole core: the pipeline inside its buses.

mod axi;
mod bursts;
mod registers;
mod rings;
mod writer;

use self::axi::{LiteSlave, Master};
use self::registers::Registers;
use self::rings::Rings;
use crate::pipeline::Pipeline;
use crate::prelude::*;

/// A core for 2 to the power `S` series. No output depends on an input of the same cycle.
#[derive(LogicBlock)]
pub struct Core<const S: usize> {
    pub aclk: Signal<In, Clock>,
    pub aresetn: Signal<In, Bit>,
    pub s_axi: LiteSlave,
    pub m_axi: Master,
    clear: Signal<Local, Bit>,
    registers: Registers,
    rings: Rings,
    pipeline: Pipeline<S>,
    series: Constant<Bits<32>>,
    venues: Constant<Bits<32>>,
}

impl<const S: usize> Core<S> {
    pub fn new(venues: usize) -> Box<Self> {
        let mut core = Box::new(Core {
            aclk: Signal::default(),
            aresetn: Signal::default(),
            s_axi: LiteSlave::default(),
            m_axi: Master::default(),
            clear: Signal::default(),
            registers: Registers::default(),
            rings: Rings::default(),
            pipeline: Pipeline::new(venues),
            series: Constant::new((1_u64 << S).to_bits()),
            venues: Constant::new(venues.to_bits()),
        });
        core.aclk.connect();
        core.aresetn.connect();
        core.s_axi.link_connect_dest();
        core.m_axi.link_connect_dest();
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
        self.registers.busy.next = self.rings.busy.val();
        self.registers.bus_error.next = self.rings.bus_error.val();

        self.rings.clear.next = self.clear.val();
        self.rings.run.next = self.registers.run.val();
        self.rings.base.next = self.registers.rings.val();
        self.rings.commands_written.next = self.registers.commands_written.val();
        self.rings.completions_read.next = self.registers.completions_read.val();
        self.rings.push.next = self.pipeline.valid_6.val();
        self.rings.completion.next = self.pipeline.completion_6.val();

        self.pipeline.clear.next = self.clear.val();
        self.pipeline.admit.next = self.rings.admit.val();
        self.pipeline.offered.next = self.rings.command.val();
    }
}
