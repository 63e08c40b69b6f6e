//! Two contenders measured turn about, so that the machine's drift falls on both alike.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}

/// Gives criterion both sides, and prints the median of `ours / theirs` over the paired rounds.
/// `round` runs each side once, checks both, and returns their times.
pub fn duel(
    criterion: &mut Criterion,
    group: &str,
    names: [&str; 2],
    elements: u64,
    mut round: impl FnMut() -> [Duration; 2],
) {
    let mut ratios = Vec::new();
    let mut benchmarks = criterion.benchmark_group(group);
    benchmarks.throughput(Throughput::Elements(elements)).sampling_mode(SamplingMode::Flat);
    benchmarks.sample_size(10).warm_up_time(Duration::from_millis(1));
    benchmarks.measurement_time(Duration::from_millis(500));
    for (side, name) in names.into_iter().enumerate() {
        benchmarks.bench_function(name, |bencher| {
            bencher.iter_custom(|rounds| {
                let times = (0..rounds).map(|_| round());
                times
                    .inspect(|[ours, theirs]| ratios.push(ours.div_duration_f64(*theirs)))
                    .map(|pair| pair[side])
                    .sum()
            });
        });
    }
    benchmarks.finish();
    ratios.sort_by(f64::total_cmp);
    if let Some(median) = ratios.get(ratios.len() / 2) {
        let ([ours, theirs], rounds) = (names, ratios.len());
        println!(
            "{group}: {ours} takes {median:.3} of the time of {theirs}, or {:.2} times its rate ({rounds} rounds)\n",
            median.recip()
        );
    }
}

/// Prints a figure that is not a time, if criterion's filter picks its name. Criterion has no way
/// to ask that but to be given something to time, so it also prints the time of nothing.
pub fn once(criterion: &mut Criterion, name: &str, measure: impl FnOnce() -> String) {
    let mut is_picked = false;
    let mut group = criterion.benchmark_group(name);
    let instant = Duration::from_micros(1);
    group.sample_size(10).warm_up_time(instant).measurement_time(instant);
    group.bench_function("picked", |bencher| bencher.iter(|| is_picked = true));
    group.finish();
    if is_picked {
        println!("{name}: {}\n", measure());
    }
}
