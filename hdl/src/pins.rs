//! The core's ports as plain values, so that one test bench drives either simulator.

use rust_hdl_core::prelude::*;

use crate::shell::Core;
use crate::slot::{Field, Slot};

/// A port's value outside rust-hdl.
trait Pin<T> {
    fn signal(self) -> T;

    fn plain(signal: T) -> Self;
}

macro_rules! narrow_pins {
    ($($plain:ty),+) => {$(
        impl<T: Field> Pin<T> for $plain {
            fn signal(self) -> T {
                T::from_word(self.into())
            }

            fn plain(signal: T) -> Self {
                signal.word() as $plain
            }
        }
    )+};
}

narrow_pins!(u8, u32, u64);

impl Pin<Bit> for bool {
    fn signal(self) -> Bit {
        self
    }

    fn plain(signal: Bit) -> Self {
        signal
    }
}

impl Pin<Slot> for tickgate_layout::Slot {
    fn signal(self) -> Slot {
        Slot(self)
    }

    fn plain(signal: Slot) -> Self {
        signal.0
    }
}

macro_rules! pins {
    ($(#[$doc:meta])* $name:ident { $($port:ident: $ty:ty = $($path:ident).+,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(C)]
        pub struct $name {
            $(#[doc = concat!("The port `", stringify!($port), "`.")] pub $port: $ty,)+
        }

        impl $name {
            /// Each port's name in Verilog, and its offset and size in this struct.
            pub const PORTS: &[(&str, usize, usize)] =
                &[$((stringify!($port), std::mem::offset_of!($name, $port), size_of::<$ty>())),+];
        }

        pins!(@access $name $($port $($path).+;)+);
    };
    (@access Inputs $($port:ident $($path:ident).+;)+) => {
        impl Inputs {
            pub(crate) fn drive<const S: usize>(&self, core: &mut Core<S>) {
                $(core.$($path).+.next = self.$port.signal();)+
            }
        }
    };
    (@access FeedInputs $($port:ident $($path:ident).+;)+) => {
        impl FeedInputs {
            pub(crate) fn drive<const S: usize>(&self, core: &mut Core<S>) {
                for stream in &mut core.s_axis_feed {
                    $(stream.$($path).+.next = self.$port.signal();)+
                }
            }
        }
    };
    (@access SegmentInputs $($port:ident $($path:ident).+;)+) => {
        impl SegmentInputs {
            pub(crate) fn drive<const S: usize>(&self, core: &mut Core<S>) {
                for stream in &mut core.s_axis_segment {
                    $(stream.$($path).+.next = self.$port.signal();)+
                }
            }
        }
    };
    (@access SegmentOutputs $($port:ident $($path:ident).+;)+) => {
        impl SegmentOutputs {
            pub(crate) fn sample<const S: usize>(core: &Core<S>) -> SegmentOutputs {
                core.m_axis_reply.first().map_or_else(SegmentOutputs::default, |stream| {
                    SegmentOutputs { $($port: Pin::plain(stream.$($path).+.val()),)+ }
                })
            }
        }
    };
    (@access Outputs $($port:ident $($path:ident).+;)+) => {
        impl Outputs {
            pub(crate) fn sample<const S: usize>(core: &Core<S>) -> Outputs {
                Outputs { $($port: Pin::plain(core.$($path).+.val()),)+ }
            }
        }
    };
}

pins! {
    /// What a test bench drives. The inputs that the core ignores are left out.
    Inputs {
        m_axi_rdata: tickgate_layout::Slot = m_axi.rdata,
        s_axis_tdata: u64 = s_axis.tdata,
        time_of_day: u64 = time_of_day,
        s_axi_wdata: u32 = s_axi.wdata,
        aresetn: bool = aresetn,
        s_axi_awaddr: u8 = s_axi.awaddr,
        s_axi_awvalid: bool = s_axi.awvalid,
        s_axi_wstrb: u8 = s_axi.wstrb,
        s_axi_wvalid: bool = s_axi.wvalid,
        s_axi_bready: bool = s_axi.bready,
        s_axi_araddr: u8 = s_axi.araddr,
        s_axi_arvalid: bool = s_axi.arvalid,
        s_axi_rready: bool = s_axi.rready,
        m_axi_awready: bool = m_axi.awready,
        m_axi_wready: bool = m_axi.wready,
        m_axi_bresp: u8 = m_axi.bresp,
        m_axi_bvalid: bool = m_axi.bvalid,
        m_axi_arready: bool = m_axi.arready,
        m_axi_rresp: u8 = m_axi.rresp,
        m_axi_rvalid: bool = m_axi.rvalid,
        s_axis_tkeep: u8 = s_axis.tkeep,
        s_axis_tvalid: bool = s_axis.tvalid,
        m_axis_tready: bool = m_axis.tready,
    }
}

pins! {
    /// What a test bench drives on a core that has the quote port.
    FeedInputs {
        s_axis_feed_tdata: u64 = tdata,
        s_axis_feed_tkeep: u8 = tkeep,
        s_axis_feed_tlast: bool = tlast,
        s_axis_feed_tuser: bool = tuser,
        s_axis_feed_tvalid: bool = tvalid,
    }
}

pins! {
    /// What a test bench drives on a core that has the session port.
    SegmentInputs {
        s_axis_tuser: u32 = tuser,
        s_axis_tid: u8 = tid,
        s_axis_tlast: bool = tlast,
    }
}

pins! {
    /// What it sees there.
    SegmentOutputs {
        m_axis_tdest: u8 = tdest,
    }
}

pins! {
    /// What a test bench sees. Most outputs that never change are left out.
    Outputs {
        m_axi_wdata: tickgate_layout::Slot = m_axi.wdata,
        m_axi_awaddr: u64 = m_axi.awaddr,
        m_axi_araddr: u64 = m_axi.araddr,
        m_axis_tdata: u64 = m_axis.tdata,
        s_axi_rdata: u32 = s_axi.rdata,
        s_axi_awready: bool = s_axi.awready,
        s_axi_bresp: u8 = s_axi.bresp,
        s_axi_bvalid: bool = s_axi.bvalid,
        s_axi_arready: bool = s_axi.arready,
        s_axi_rvalid: bool = s_axi.rvalid,
        m_axi_awlen: u8 = m_axi.awlen,
        m_axi_awcache: u8 = m_axi.awcache,
        m_axi_awprot: u8 = m_axi.awprot,
        m_axi_awvalid: bool = m_axi.awvalid,
        m_axi_wlast: bool = m_axi.wlast,
        m_axi_wvalid: bool = m_axi.wvalid,
        m_axi_arlen: u8 = m_axi.arlen,
        m_axi_arcache: u8 = m_axi.arcache,
        m_axi_arprot: u8 = m_axi.arprot,
        m_axi_arvalid: bool = m_axi.arvalid,
        m_axi_rready: bool = m_axi.rready,
        s_axis_tready: bool = s_axis.tready,
        m_axis_tkeep: u8 = m_axis.tkeep,
        m_axis_tlast: bool = m_axis.tlast,
        m_axis_tvalid: bool = m_axis.tvalid,
    }
}

/// Every pin that any core has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Pins {
    /// What the next rising edge will see.
    pub inputs: Inputs,
    /// What that edge will see at the quote port, if the core has one.
    pub feed: FeedInputs,
    /// What it will see at the session port, if the core has one.
    pub segment: SegmentInputs,
    /// As of the last rising edge. None of them follows an input before the next.
    pub outputs: Outputs,
    /// The session port's, likewise.
    pub reply: SegmentOutputs,
}
