//! The card as a vfio-user device, with the test in the place of QEMU and its guest.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;

use tickgate_driver::slot;
use tickgate_layout::register::*;
use tickgate_layout::{RINGS_BYTES, SLOT_BYTES, Slot};
use tickgate_model::Model;
use tickgate_sim::{Options, PciCard, Simulator};
use tickgate_types::card::Command;
use vfio_user::Client;

use crate::assert_agrees;
use crate::commands::commands;

const BAR: u32 = 0;
const CONFIG: u32 = 7;
const COMMAND: usize = 4;
const MEMORY_DECODE: u32 = 2;
const BUS_MASTER: u32 = 4;

const RINGS: u64 = 0x3_1000_0000;
const PAGE_BYTES: u64 = 4_096;
const PAGES: u64 = RINGS_BYTES as u64 / PAGE_BYTES;
const COMPLETIONS: usize = RINGS_BYTES / 2;

struct Guest {
    client: Client,
    memory: File,
}

/// The rings' pages lie in the guest's memory in reverse, as an IOMMU allows.
fn physical(offset: u64) -> u64 {
    (PAGES - 1 - offset / PAGE_BYTES) * PAGE_BYTES + offset % PAGE_BYTES
}

impl Guest {
    fn boot(socket: &Path) -> Guest {
        let memory = tempfile::tempfile().unwrap();
        memory.set_len(RINGS_BYTES as u64).unwrap();
        let mut client = Client::new(socket).unwrap();
        for offset in (0..PAGES).map(|page| page * PAGE_BYTES) {
            client
                .dma_map(physical(offset), RINGS + offset, PAGE_BYTES, memory.as_raw_fd())
                .unwrap();
        }
        Guest { client, memory }
    }

    fn read(&mut self, region: u32, offset: usize) -> u32 {
        let mut word = [0; 4];
        self.client.region_read(region, offset as u64, &mut word).unwrap();
        u32::from_le_bytes(word)
    }

    fn write(&mut self, region: u32, offset: usize, value: u32) {
        self.client.region_write(region, offset as u64, &value.to_le_bytes()).unwrap();
    }

    /// Starts the card with empty rings, and gives it the commands. Returns its status.
    fn send(&mut self, commands: &[Command]) -> u32 {
        self.write(BAR, RUN, 0);
        assert_eq!(self.read(BAR, STATUS), 0);
        self.memory.write_all_at(&[0; RINGS_BYTES], 0).unwrap();
        self.client.region_write(BAR, RINGS_LOW as u64, &RINGS.to_le_bytes()).unwrap();
        self.write(BAR, RUN, 1);
        for (index, command) in commands.iter().enumerate() {
            let words = slot::encode(command, index as u16).map(u64::to_le_bytes);
            let offset = physical((index * SLOT_BYTES) as u64);
            self.memory.write_all_at(words.as_flattened(), offset).unwrap();
        }
        self.write(BAR, DOORBELL, commands.len() as u32);
        self.read(BAR, STATUS)
    }

    fn completion(&self, index: usize) -> Slot {
        let mut words = [[0; 8]; 4];
        let offset = physical((COMPLETIONS + index * SLOT_BYTES) as u64);
        self.memory.read_exact_at(words.as_flattened_mut(), offset).unwrap();
        words.map(u64::from_le_bytes)
    }
}

/// Runs `test` beside a card that serves this many clients.
fn with_card(simulator: Simulator, clients: usize, test: impl FnOnce(&Path)) {
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("socket");
    let mut card = PciCard::listen(&socket, simulator, &Options::default()).unwrap();
    let server = thread::spawn(move || (0..clients).for_each(|_| card.serve_one().unwrap()));
    test(&socket);
    server.join().unwrap();
}

#[test]
fn a_guest_gets_the_model_s_completions_through_scattered_pages() {
    for (simulator, count) in [(Simulator::Verilator, 400), (Simulator::RustHdl, 5)] {
        with_card(simulator, 1, |socket| {
            let mut guest = Guest::boot(socket);
            guest.write(CONFIG, COMMAND, MEMORY_DECODE | BUS_MASTER);
            let commands = &commands(5, 4, count)[..count];
            assert_eq!(guest.send(commands), RUNNING);
            let completions =
                (0..count).map(|index| slot::decode(guest.completion(index)).unwrap());
            assert_agrees(&mut Model::default(), commands, &completions.collect::<Vec<_>>(), 5);
        });
    }
}

#[test]
fn dma_needs_bus_mastering_and_a_mapping() {
    with_card(Simulator::Verilator, 1, |socket| {
        let mut guest = Guest::boot(socket);
        let read = [Command::Read { series: 0 }];
        let assert_refused = |guest: &mut Guest| {
            assert_eq!(guest.send(&read), RUNNING | BUS_ERROR);
            assert_eq!(guest.completion(0), Slot::default());
        };
        guest.write(CONFIG, COMMAND, MEMORY_DECODE);
        assert_refused(&mut guest);
        guest.write(CONFIG, COMMAND, MEMORY_DECODE | BUS_MASTER);
        assert_eq!(guest.send(&read), RUNNING);
        assert_ne!(guest.completion(0), Slot::default());
        // First the write is refused, and then the read.
        for unmapped in [RINGS + COMPLETIONS as u64, RINGS] {
            guest.client.dma_unmap(unmapped, COMPLETIONS as u64).unwrap();
            assert_refused(&mut guest);
        }
    });
}

#[test]
fn the_bar_is_a_page_that_answers_only_while_memory_decode_is_on() {
    with_card(Simulator::Verilator, 1, |socket| {
        let mut guest = Guest::boot(socket);
        guest.write(CONFIG, 0x10, u32::MAX);
        assert_eq!(guest.read(CONFIG, 0x10), 0xffff_f000);
        assert_eq!(guest.read(BAR, MAGIC), GONE);
        guest.write(BAR, RUN, 1);

        guest.client.region_write(CONFIG, COMMAND as u64, &[MEMORY_DECODE as u8]).unwrap();
        assert_eq!(guest.read(BAR, STATUS), 0);
        let mut bytes = [0; 4];
        guest.client.region_read(BAR, 1, &mut bytes).unwrap();
        assert_eq!(bytes, *b"KGT\x01");
        // The core ignores a write of part of a word, and no address wraps round to a register.
        guest.client.region_write(BAR, RUN as u64, &[1]).unwrap();
        guest.write(BAR, 0x100 + RUN, 1);
        assert_eq!(guest.read(BAR, STATUS), 0);
        assert_eq!(guest.read(BAR, 0x100 + MAGIC), 0);
    });
}

#[test]
fn each_client_finds_the_card_reset_whatever_the_last_one_did() {
    with_card(Simulator::Verilator, 3, |socket| {
        let mut first = Guest::boot(socket);
        first.write(CONFIG, COMMAND, MEMORY_DECODE | BUS_MASTER);
        assert_eq!(first.send(&[]), RUNNING);
        drop(first);

        // A greeting of 20 bytes, which has no capabilities.
        let mut second = UnixStream::connect(socket).unwrap();
        second.write_all(&[0, 0, 1, 0, 20, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0]).unwrap();
        second.shutdown(std::net::Shutdown::Write).unwrap();
        second.read_to_end(&mut Vec::new()).unwrap();

        let mut third = Guest::boot(socket);
        assert_eq!(third.read(CONFIG, COMMAND), 0);
        third.write(CONFIG, COMMAND, MEMORY_DECODE);
        assert_eq!(third.read(BAR, STATUS), 0);
    });
}
