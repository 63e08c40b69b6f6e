//! Full rings, resets, bus errors and the widest ports.

use tickgate_driver::{Fault, Port, slot};
use tickgate_layout::{
    CompletionSlot, MOST_UNREAD, Op, OrderSlot, QuoteSlot, RING_SLOTS, Slot, register,
};
use tickgate_model::Model;
use tickgate_sim::{Bare, Conditions, Simulator};
use tickgate_types::card::{Arrival, Command, MemberLimits};

use crate::commands::{commands, plain_order, quote};
use crate::{Bench, assert_agrees};

#[test]
fn a_host_that_stops_reading_at_any_offset_has_nothing_overwritten() {
    let mut bench = Bench::verilator();
    let mut ring = |written: usize, read: usize| {
        bench.memory.write(register::DOORBELL, (read << 16 | written & 0xffff) as u32);
        while bench.board.step() {}
        bench.memory.clone()
    };
    let memory = ring(0, 0);
    let tag =
        |count: usize| CompletionSlot::from(memory.load(RING_SLOTS + count % RING_SLOTS)).tag.0;
    let mut written = 0;
    // The host breaks the rule that reserves room: it keeps more commands waiting than fit.
    for read in 0..2 * RING_SLOTS + 1 {
        for batch in [RING_SLOTS - 100, RING_SLOTS + 100] {
            while written < read + batch {
                let command = slot::encode(&Command::Read { series: 0 }, written as u16);
                memory.store(written % RING_SLOTS, command);
                written += 1;
            }
            ring(written, read);
        }
        assert!(
            (read..read + MOST_UNREAD).all(|count| tag(count) == count as u64 % 1_024),
            "{read}"
        );
    }
}

#[test]
fn a_one_walked_through_the_widest_ports_comes_out_where_it_went_in() {
    let walk = |simulator| {
        let bases = [quote(0, 0, 0), Command::Order(Arrival { member: 1, ..plain_order(0) })];
        let mut slots = Vec::new();
        for base in bases.map(|command| slot::encode(&command, 0)) {
            slots.extend((0..256).map(|bit| {
                let mut slot = base;
                slot[bit / 64] ^= 1 << (bit % 64);
                slot
            }));
        }
        // Codes with no meaning are left out, and so is self-help, which would hide the quotes.
        slots.retain(|&slot| Slot::from(OrderSlot::from(slot)) == slot);
        slots.retain(|&slot| QuoteSlot::from(slot).op != Op::SelfHelp);
        let mut completions = Vec::new();
        Bare::new(simulator).unwrap().run(&slots, |slot| completions.push(slot));
        (slots, completions)
    };
    let (slots, completions) = walk(Simulator::Verilator);
    assert_eq!(completions, walk(Simulator::RustHdl).1);
    let mut echoed = 0;
    for (&slot, &completion) in slots.iter().zip(&completions) {
        let (command, completion) = (QuoteSlot::from(slot), CompletionSlot::from(completion));
        assert_eq!(completion.tag, command.tag);
        if command.op == Op::Quote && command.venues.0 == 1 {
            assert_eq!((completion.bid, completion.ask), (command.bid, command.ask));
            echoed += 1;
        }
    }
    assert!(echoed > 200);
}

#[test]
fn a_reset_in_any_cycle_of_a_stall_is_reported_and_the_card_reloads() {
    let conditions = Conditions { stall_percent: 40, round_trip_ns: 50, ..Conditions::default() };
    let (mut bench, mut model) = (Bench::new(Simulator::Verilator, conditions), Model::default());
    for seed in 0..60 {
        // Limits that are lost in the reset must not linger in the card's RAM.
        let kill = MemberLimits { kill: true, ..MemberLimits::NONE };
        bench.driver.send(&Command::Limits { member: 3, limits: kill });
        (0..30).for_each(|venue| bench.driver.send(&quote(0, venue % 20, 5)));
        bench.driver.flush();
        (0..2 * seed).for_each(|_| _ = bench.board.step());
        bench.board.reset();
        assert_eq!(bench.fault(), Fault::Reset);

        bench.restart();
        bench.run(&model.reload(), seed);
        let mut commands = commands(seed, 2, 200);
        commands.retain(|command| match *command {
            Command::Clear { series } | Command::Read { series } => series < 9,
            Command::Away { series, .. } | Command::Order(Arrival { series, .. }) => series < 9,
            _ => true,
        });
        commands.insert(0, Command::Clear { series: 0 });
        commands.push(Command::Order(Arrival { member: 3, ..plain_order(0) }));
        assert_agrees(&mut model, &commands, &bench.run(&commands, seed), seed);
    }
}

#[test]
fn a_card_stopped_in_mid_flight_starts_again_with_empty_rings() {
    let conditions = Conditions { stall_percent: 50, round_trip_ns: 100, ..Conditions::default() };
    let mut bench = Bench::new(Simulator::Verilator, conditions);
    for cycles in (0..200).step_by(7) {
        (0..100).for_each(|_| bench.driver.send(&quote(1, 0, 5)));
        bench.driver.flush();
        (0..cycles).for_each(|_| _ = bench.board.step());
        bench.restart();
        let commands = [quote(0, 0, 10 + cycles), Command::Order(plain_order(0))];
        assert_agrees(&mut Model::default(), &commands, &bench.run(&commands, 0), 0);
    }
}

#[test]
fn memory_that_the_card_cannot_reach_is_a_failure() {
    let mut bench = Bench::verilator();
    for (register, value) in [(register::RUN, 0), (register::RINGS_HIGH, 9), (register::RUN, 1)] {
        bench.memory.write(register, value);
        while bench.board.step() {}
    }
    bench.driver.send(&Command::Read { series: 0 });
    bench.driver.flush();
    assert!(bench.fault().to_string().contains("cannot reach its rings"));
}

#[test]
fn every_burst_is_for_coherent_user_data() {
    // AXI's codes for write-back memory that allocates on reads and writes, and for an
    // unprivileged, non-secure data access.
    let wanted = (0b1111, 0b010);
    let mut bench = Bench::verilator();
    bench.driver.send(&Command::Read { series: 0 });
    bench.driver.flush();
    let mut bursts = Vec::new();
    while bench.board.step() {
        let pins = &bench.board.gateware().pins.outputs;
        bursts.extend(pins.m_axi_arvalid.then_some((pins.m_axi_arcache, pins.m_axi_arprot)));
        bursts.extend(pins.m_axi_awvalid.then_some((pins.m_axi_awcache, pins.m_axi_awprot)));
    }
    assert_eq!(bursts, [wanted, wanted]);
}

#[test]
fn an_answer_to_another_command_is_a_failure() {
    let mut bench = Bench::verilator();
    bench.driver.send(&Command::Read { series: 0 });
    bench.memory.store(0, slot::encode(&Command::Read { series: 0 }, 512));
    bench.driver.flush();
    assert!(bench.fault().to_string().contains("answered command 0 with"));
}
