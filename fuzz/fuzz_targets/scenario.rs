//! JSON Lines and CSV in any encoding. What is read is run, and must read the same once printed.
#![no_main]

use std::io::Cursor;

use tickgate_engine::Engine;
use tickgate_formats::{Printer, Scenario};
use tickgate_types::{Input, Names, Source, SourceError};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut inputs, mut names) = (Vec::new(), Names::default());
    if let Err(error) = read(bytes, &mut inputs, &mut names) {
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
    }

    let printed = print(&inputs, &names);
    let (mut again, mut names_again) = (Vec::new(), Names::default());
    let result = read(printed.as_bytes(), &mut again, &mut names_again);
    assert_eq!((result, &print(&again, &names_again)), (Ok(()), &printed));

    let (mut engine, mut tape) = (Engine::new(None), Vec::new());
    if inputs.into_iter().all(|input| engine.submit(&input, &mut tape).is_ok()) {
        engine.finish(&mut tape);
    }
    let mut table = Printer::table(Vec::new());
    tape.iter().for_each(|output| table.output(output, &names).unwrap());
    let table = String::from_utf8(table.finish().unwrap()).unwrap();
    assert!(table.split('\n').all(|line| !line.contains(char::is_control)));
});

fn read(bytes: &[u8], inputs: &mut Vec<Input>, names: &mut Names) -> Result<(), SourceError> {
    let mut scenario = Scenario::new("fuzz", Cursor::new(bytes.to_vec()))?;
    while let Some(input) = scenario.next(names)? {
        inputs.push(input);
    }
    Ok(())
}

fn print(inputs: &[Input], names: &Names) -> String {
    let mut printer = Printer::json(Vec::new()).show_inputs();
    inputs.iter().for_each(|input| printer.input(input, names).unwrap());
    String::from_utf8(printer.finish().unwrap()).unwrap()
}
