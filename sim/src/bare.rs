//! Commands straight into the gateware's pins: the rate that no driver can better.

use tickgate_layout::{Slot, register};

use crate::{Error, Gateware, Simulator};

/// The gateware with no rings, memory or second thread.
pub struct Bare {
    gateware: Gateware,
    answered: u32,
}

impl Bare {
    /// A started card.
    pub fn new(simulator: Simulator) -> Result<Bare, Error> {
        let mut gateware = Gateware::new(simulator, None)?;
        let inputs = &mut gateware.inputs;
        (inputs.s_axi_awvalid, inputs.s_axi_wvalid, inputs.s_axi_bready) = (true, true, true);
        (inputs.s_axi_awaddr, inputs.s_axi_wdata) = (register::RUN as u8, 1);
        (inputs.s_axi_wstrb, inputs.m_axi_awready, inputs.m_axi_wready) = (0xf, true, true);
        while !gateware.outputs.s_axi_bvalid {
            gateware.tick();
        }
        gateware.inputs.s_axi_awaddr = register::DOORBELL as u8;
        (gateware.inputs.s_axi_wdata, gateware.inputs.m_axi_rvalid) = (0, false);
        (0..4).for_each(|_| gateware.tick());
        Ok(Bare { gateware, answered: 0 })
    }

    /// Offers a command (see [`tickgate_link::slot`]) in every cycle, hands each completion to
    /// `answer`, and returns the cycles that took.
    pub fn run(&mut self, commands: &[Slot], mut answer: impl FnMut(Slot)) -> u64 {
        let (mut taken, mut unanswered, mut cycles) = (0, commands.len(), 0);
        while unanswered > 0 {
            let Gateware { inputs, outputs, .. } = &mut self.gateware;
            inputs.m_axi_rvalid = taken < commands.len();
            if let Some(&command) = commands.get(taken) {
                inputs.m_axi_rdata = command;
                taken += usize::from(outputs.m_axi_rready);
            }
            if outputs.m_axi_wvalid {
                answer(outputs.m_axi_wdata);
                unanswered -= 1;
                self.answered = self.answered.wrapping_add(1);
                inputs.s_axi_wdata = self.answered << 16;
            }
            self.gateware.tick();
            cycles += 1;
        }
        cycles
    }
}
