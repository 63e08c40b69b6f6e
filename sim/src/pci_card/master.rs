//! Carries the core's AXI4 master to a guest's memory, as a PCIe core would.

use std::collections::VecDeque;

use tickgate_hdl::{Inputs, Outputs};
use tickgate_layout::SLOT_BYTES;

use super::guest_memory::{GuestMemory, Refusal};

const OKAY: u8 = 0;
const SLVERR: u8 = 2;

/// It takes every address and every beat at once.
#[derive(Default)]
pub(super) struct Master {
    /// The address of each beat that has been announced.
    reads: VecDeque<u64>,
    writes: VecDeque<u64>,
    /// The beat on the read channel has not been taken.
    is_offering: bool,
    write_response: u8,
    is_responding: bool,
    /// The last beat was refused, so the next refusal is not logged.
    is_refusing: bool,
}

impl Master {
    /// Plays one cycle, and says whether anything moved. There is no `memory` while bus mastering
    /// is off.
    pub fn step(
        &mut self,
        inputs: &mut Inputs,
        outputs: &Outputs,
        memory: Option<&GuestMemory>,
    ) -> bool {
        let memory = || memory.ok_or(Refusal::NotBusMaster);
        if !self.is_offering
            && let Some(address) = self.reads.pop_front()
        {
            let beat = memory().and_then(|memory| memory.load(address));
            inputs.m_axi_rresp = self.response("read", address, beat.as_ref().err());
            inputs.m_axi_rdata = beat.unwrap_or_default();
            self.is_offering = true;
        }
        inputs.m_axi_rvalid = self.is_offering;
        self.is_offering &= !outputs.m_axi_rready;

        // The core is always ready for a response.
        inputs.m_axi_bvalid = std::mem::take(&mut self.is_responding);
        if inputs.m_axi_bvalid {
            inputs.m_axi_bresp = std::mem::replace(&mut self.write_response, OKAY);
        }
        inputs.m_axi_wready = !self.writes.is_empty();
        if outputs.m_axi_wvalid
            && let Some(address) = self.writes.pop_front()
        {
            let stored = memory().and_then(|memory| memory.store(address, outputs.m_axi_wdata));
            self.write_response |= self.response("write", address, stored.as_ref().err());
            self.is_responding = outputs.m_axi_wlast;
        }

        inputs.m_axi_arready = true;
        if outputs.m_axi_arvalid {
            self.reads.extend(beats(outputs.m_axi_araddr, outputs.m_axi_arlen));
        }
        inputs.m_axi_awready = true;
        if outputs.m_axi_awvalid {
            self.writes.extend(beats(outputs.m_axi_awaddr, outputs.m_axi_awlen));
        }
        // A beat that the core does not take waits for the host, not for the clock.
        let has_read = inputs.m_axi_rvalid && outputs.m_axi_rready;
        has_read || outputs.m_axi_arvalid || outputs.m_axi_awvalid || outputs.m_axi_wvalid
    }

    fn response(&mut self, access: &str, address: u64, refusal: Option<&Refusal>) -> u8 {
        let was_refusing = std::mem::replace(&mut self.is_refusing, refusal.is_some());
        let Some(refusal) = refusal else { return OKAY };
        if !was_refusing {
            log::warn!("the card's {access} at {address:#x} was refused: {refusal}");
        }
        SLVERR
    }

    /// The host has acted, so the next refusal may have a new cause.
    pub fn log_next_refusal(&mut self) {
        self.is_refusing = false;
    }
}

fn beats(address: u64, length: u8) -> impl Iterator<Item = u64> {
    (0..=u64::from(length)).map(move |beat| address.wrapping_add(beat * SLOT_BYTES as u64))
}
