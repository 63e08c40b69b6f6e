//! The gateware, through its buses, against the model.

mod bus;
mod commands;
mod differential;
mod frame_timing;
mod lint;
mod order_port;
#[cfg(target_os = "linux")]
mod pci;
mod process;
mod quotes;
mod sessions;
mod timing;

use std::thread;
use std::time::{Duration, Instant};

use tickgate_driver::{Driver, Fault, Memory, Port};
use tickgate_hdl::Ports;
use tickgate_model::Model;
use tickgate_sim::{Board, Conditions, Gateware, Simulator};
use tickgate_types::card::{Card, Command, Completion};

/// A card that is clocked by the test's own thread, so that every run is the same.
struct Bench {
    board: Board,
    driver: Driver,
    memory: Memory,
}

impl Bench {
    fn new(simulator: Simulator, conditions: Conditions) -> Bench {
        let memory = Memory::anonymous().unwrap();
        let gateware = Gateware::new(simulator, Ports::Orders, None).unwrap();
        let mut board = Board::new(gateware, memory.clone(), &conditions);
        let driver = clocked(&mut board, || Driver::adopt(memory.clone(), Box::new(())).unwrap());
        Bench { board, driver, memory }
    }

    fn verilator() -> Bench {
        Bench::new(Simulator::Verilator, Conditions::default())
    }

    /// Sends the commands in batches of random size, with random gaps.
    fn run(&mut self, commands: &[Command], seed: u64) -> Vec<Completion> {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut sent, mut completions, mut silence) = (0, Vec::new(), 0);
        while completions.len() < commands.len() {
            let room = self.driver.depth() - (sent - completions.len());
            let most = 1 << random.u32(..8);
            let batch = random.usize(..=most).min(room).min(commands.len() - sent);
            commands[sent..][..batch].iter().for_each(|command| self.driver.send(command));
            sent += batch;
            self.driver.flush();
            (0..random.usize(..=2 * batch + 8))
                .for_each(|_| silence += u32::from(!self.board.step()));
            while let Some(completion) = self.driver.receive().unwrap() {
                completions.push(completion);
                silence = 0;
            }
            assert!(silence < 10_000, "command {} was never answered", completions.len());
        }
        completions
    }

    fn restart(&mut self) {
        clocked(&mut self.board, || self.driver.restart().unwrap());
    }

    /// Runs the card until the driver reports a fault.
    fn fault(&mut self) -> Fault {
        let poll = |_| {
            self.board.step();
            self.driver.receive().err()
        };
        (0..100_000).find_map(poll).expect("a fault")
    }
}

/// Runs the clock while the driver does something that waits for the card.
fn clocked<T: Send>(board: &mut Board, job: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let job = scope.spawn(job);
        while !job.is_finished() {
            if !board.step() {
                thread::sleep(Duration::from_micros(100));
            }
        }
        job.join().unwrap()
    })
}

/// Asks a card on another thread, and waits.
fn ask(port: &mut dyn Port, commands: &[Command]) -> Result<Vec<Completion>, Fault> {
    let (mut completions, start) = (Vec::new(), Instant::now());
    for batch in commands.chunks(port.depth()) {
        batch.iter().for_each(|command| port.send(command));
        port.flush();
        let wanted = completions.len() + batch.len();
        while completions.len() < wanted {
            assert!(start.elapsed() < Duration::from_secs(120), "the card is silent");
            match port.receive()? {
                Some(completion) => completions.push(completion),
                None => thread::sleep(Duration::from_micros(100)),
            }
        }
    }
    Ok(completions)
}

#[track_caller]
fn assert_agrees(model: &mut Model, commands: &[Command], completions: &[Completion], seed: u64) {
    assert_eq!(commands.len(), completions.len());
    for (at, (command, completion)) in commands.iter().zip(completions).enumerate() {
        assert_eq!(*completion, model.execute(command), "seed {seed}, command {at}: {command:?}");
    }
}
