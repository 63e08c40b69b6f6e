//! The speed targets that are ratios. `cargo bench -- book` runs those with `book` in their name.

mod bare;
mod book;
mod card;
mod command;
mod duel;
mod gateway;
mod release;
mod ring;
mod scaling;
mod served;

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    for measure in [
        book::measure,
        ring::measure,
        card::measure,
        scaling::measure,
        gateway::measure,
        release::measure,
    ] {
        measure(&mut criterion);
    }
    criterion.final_summary();
}
