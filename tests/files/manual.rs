//! The commands that the README and `--help` show.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::cli::Folder;
use crate::shell::{self, BINARY, SampleVenue};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn empty_folder() -> Folder {
    Folder::with::<&str>(&[])
}

/// The lines of the README's shell blocks that start with this program.
fn readme_lines(program: &str) -> Vec<&'static str> {
    let blocks = include_str!("../../README.md").split("```sh\n").skip(1);
    let lines = blocks.flat_map(|block| block.lines().take_while(|&line| line != "```"));
    lines.filter(|line| line.split(' ').next() == Some(program)).collect()
}

#[test]
fn the_readme_s_commands_work() {
    let folder = empty_folder();
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path().join("examples"))
        .unwrap();
    let lines = readme_lines("tickgate");
    let serve = lines.iter().position(|line| line.starts_with("tickgate serve")).unwrap();
    let run = |line: &&str| _ = shell::run(line, &folder);
    assert!(serve > 3 && lines.len() > serve + 1);
    lines[..serve].iter().for_each(run);
    let venue = SampleVenue::start(lines[serve], &folder);
    lines[serve + 1..].iter().for_each(run);
    venue.wait();
}

#[test]
fn the_readme_s_make_targets_exist() {
    let makefiles =
        [include_str!("../../Makefile"), include_str!("../../hdl/hardware.mk")].concat();
    let lines = readme_lines("make");
    assert!(lines.len() >= 2);
    for target in lines.iter().map(|line| line.split_whitespace().nth(1).unwrap()) {
        assert!(makefiles.contains(&format!("\n{target}:")), "make {target}");
    }
}

#[test]
fn every_command_s_help_has_an_example() {
    let folder = empty_folder();
    let help = folder.run("--help").ok().out;
    let listed =
        help.lines().skip_while(|&line| line != "Commands:").take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|&name| !name.is_empty() && name != "help").collect();
    assert!(names.len() >= 13, "{names:?}");
    for name in names {
        let help = folder.run(&format!("{name} --help")).ok().out;
        let (_, examples) = help.split_once("\nExample").expect(name);
        assert!(examples.contains(&format!("tickgate {name}")), "{name}: {examples}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = empty_folder();
    let flow = folder.run("generate --events 20000").ok().out;
    std::fs::write(folder.path().join("flow"), flow).unwrap();
    for words in [
        "generate",
        "run flow --card model",
        "run flow --json",
        "decode flow",
        "verilog",
        "completions bash",
        "demo",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(BINARY);
        command.args(words.split(' ')).current_dir(folder.path()).env("TICKGATE_LOG", "error");
        let mut child = command.stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        let mut complaints = String::new();
        child.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
        assert_eq!((child.wait().unwrap().code(), &*complaints), (Some(0), ""), "{words}");
    }
}

#[test]
fn the_demo_takes_a_quote_from_a_frame_to_a_managed_order() {
    for (card, reader) in [("verilator", "The card checks the frame"), ("model", "the host reads")]
    {
        let out = empty_folder().run(&format!("demo --card {card}")).ok().out;
        let (_, after) = out.split_once(reader).expect(&out);
        let booked = after.lines().find(|line| line.contains("booked")).expect(after);
        assert!(["managed", "1.23", "1.22"].iter().all(|word| booked.contains(word)), "{booked}");
    }
}

/// The file and the anchor of each relative link in a page.
fn links(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let relative = targets.filter(|target| !target.contains("://"));
    relative.map(|target| target.split_once('#').unwrap_or((target, "")))
}

fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches('#').trim().chars();
    let kept = kept.filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    kept.collect::<String>().replace(' ', "-").to_lowercase()
}

#[test]
fn the_readme_links_every_page_and_every_link_leads_somewhere() {
    let readme = Path::new(ROOT).join("README.md");
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|it| it.unwrap().path());
    let pages: Vec<_> = docs.filter(|path| path.extension().is_some_and(|it| it == "md")).collect();
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    let front = read(&readme);
    for page in &pages {
        let is_linked = links(&front).any(|(file, _)| Path::new(ROOT).join(file) == *page);
        assert!(is_linked, "the README does not link {}", page.display());
    }
    for page in pages.iter().chain([&readme]) {
        for (file, wanted) in links(&read(page)) {
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{} links {file}", page.display());
            if !wanted.is_empty() {
                let text = read(&target);
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                let has_heading = headings.any(|heading| anchor(heading) == wanted);
                assert!(has_heading, "{} links {file}#{wanted}", page.display());
            }
        }
    }
}
