//! Every command of the tutorial, and the output that it shows.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::manual::empty_folder;
use crate::shell::{self, SampleVenue};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const CONSOLE: &str = "127.0.0.1:9006";

/// Whether `line` is as shown, where `…` stands for anything.
fn is_as_shown(line: &str, shown: &str) -> bool {
    match shown.split_once('…') {
        None => line == shown,
        Some((start, rest)) => line.strip_prefix(start).is_some_and(|line| {
            (0..=line.len()).filter_map(|at| line.get(at..)).any(|end| is_as_shown(end, rest))
        }),
    }
}

fn console_page() -> String {
    let mut socket = TcpStream::connect(CONSOLE).unwrap();
    write!(socket, "GET / HTTP/1.1\r\nHost: {CONSOLE}\r\nConnection: close\r\n\r\n").unwrap();
    let mut page = String::new();
    socket.read_to_string(&mut page).unwrap();
    page
}

#[test]
fn the_tutorial_s_commands_print_what_it_shows() {
    let folder = empty_folder();
    let mut venue = None;
    let mut printed = String::new();
    let mut checked = 0;
    for block in TUTORIAL.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", "tickgate serve\n") => {
                venue = Some(SampleVenue::start("tickgate serve", &folder));
                assert!(TUTORIAL.contains(&format!("<http://{CONSOLE}/>")));
                assert!(console_page().starts_with("HTTP/1.1 200"));
            }
            ("sh", lines) => {
                printed = lines.lines().map(|line| shell::run(line, &folder)).collect();
                if lines.contains("ctl stop") {
                    venue.take().unwrap().wait();
                }
            }
            ("text", shown) => {
                let mut lines = printed.lines().map(str::trim);
                for shown in shown.lines().map(str::trim) {
                    assert!(lines.any(|line| is_as_shown(line, shown)), "{shown}\n{printed}");
                    checked += 1;
                }
            }
            (language, _) => panic!("a block of `{language}` is not checked"),
        }
    }
    assert!(checked > 15 && venue.is_none());
}
