//! The manual's slot table is the layout's.

use tickgate_layout::*;

#[test]
fn the_manual_gives_every_field_its_bits() {
    let commands = [QuoteSlot::FIELDS, LimitsSlot::FIELDS, OrderSlot::FIELDS, TopSlot::FIELDS];
    let others = [SessionSlot::FIELDS, CompletionSlot::FIELDS, BytesSlot::FIELDS];
    assert_listed("hardware.md", &[&commands[..], &others].concat());
}

#[test]
fn the_quote_ports_page_does_too() {
    let tables = [LineSlot::FIELDS, ChannelSlot::FIELDS, SymbolSlot::FIELDS];
    let others = [ParticipantSlot::FIELDS, GateSlot::FIELDS];
    let completions = [RecordSlot::FIELDS, FrameSlot::FIELDS, PayloadSlot::FIELDS];
    assert_listed("quote-port.md", &[&tables[..], &others, &completions].concat());
}

#[test]
fn and_so_does_the_session_ports() {
    assert_listed("session-port.md", &[LoginSlot::FIELDS, PermitSlot::FIELDS, NoteSlot::FIELDS]);
}

fn assert_listed(name: &str, slots: &[&[(&str, usize)]]) {
    let page = format!("{}/../../docs/{name}", env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(page).unwrap();
    for &fields in slots {
        let (mut low, mut cells) = (0, Vec::new());
        for &(name, width) in fields {
            match width {
                _ if name.starts_with("spare") => {}
                1 => cells.push(format!("`{name}` {low}")),
                _ => cells.push(format!("`{name}` {}:{low}", low + width - 1)),
            }
            low += width;
        }
        let row = format!("| {} |", cells.join(", "));
        assert!(page.contains(&row), "docs/{name} lacks {row}");
    }
}
