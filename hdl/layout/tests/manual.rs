//! The manual's slot table is the layout's.

use tickgate_layout::*;

#[test]
fn the_manual_gives_every_field_its_bits() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/hardware.md");
    let page = std::fs::read_to_string(page).unwrap();
    let commands = [QuoteSlot::FIELDS, LimitsSlot::FIELDS, OrderSlot::FIELDS, TopSlot::FIELDS];
    let others = [SessionSlot::FIELDS, CompletionSlot::FIELDS, BytesSlot::FIELDS];
    for fields in commands.into_iter().chain(others) {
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
        assert!(page.contains(&row), "docs/hardware.md lacks {row}");
    }
}
