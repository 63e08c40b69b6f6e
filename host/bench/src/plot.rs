//! Latency against percentile, as SVG.

use anyhow::Result;
use plotters::prelude::*;

use crate::Report;
use crate::latency::Latency;

/// The axis counts nines: 2 is p99, and 4 is p99.99.
const NINES: f64 = 4.0;
const POINTS: u32 = 80;
/// Told apart with any kind of colour vision.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(140, 140, 140),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

fn percentile(nines: f64) -> f64 {
    100.0 - 100.0 * 10f64.powf(-nines)
}

fn curve(row: &Latency) -> impl Iterator<Item = (f64, f64)> {
    let nines = (0..=POINTS).map(|point| NINES * f64::from(point) / f64::from(POINTS));
    nines.map(|nines| (nines, row.nanos_at(percentile(nines)).max(1) as f64))
}

fn time(nanos: f64) -> String {
    match nanos {
        ..1e3 => format!("{nanos:.0} ns"),
        ..1e6 => format!("{:.0} µs", nanos / 1e3),
        _ => format!("{:.0} ms", nanos / 1e6),
    }
}

impl Report {
    /// One plot for each group of latencies: a file name, and the SVG.
    pub fn plots(&self) -> Result<Vec<(String, String)>> {
        let plot = |(name, title, rows): (&str, &str, &[Latency])| {
            let machine = &self.machine;
            let title = format!(
                "{title}, {} a second ({}, {} cores)",
                rows[0].rate, machine.cpu, machine.cores
            );
            Ok((format!("{name}.svg"), draw(&title, rows)?))
        };
        self.latencies().map(plot).collect()
    }
}

fn draw(title: &str, rows: &[Latency]) -> Result<String> {
    let times = || rows.iter().flat_map(curve).map(|(_, nanos)| nanos.log10());
    let low = times().fold(f64::INFINITY, f64::min).floor();
    let high = times().fold(low + 1.0, f64::max).ceil();
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (820, 460)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(title, ("sans-serif", 19))
            .margin(14)
            .margin_right(30)
            .x_label_area_size(28)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..NINES, (10f64.powf(low)..10f64.powf(high)).log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(WHITE)
            .x_labels(5)
            .x_label_formatter(&|&nines| {
                format!("p{}", (percentile(nines) * 100.0).round() / 100.0)
            })
            .y_label_formatter(&|&nanos| time(nanos))
            .label_style(("sans-serif", 15))
            .draw()?;
        for (row, colour) in rows.iter().zip(COLOURS.iter().cycle()) {
            let style = colour.stroke_width(2);
            let label = if row.rate == rows[0].rate {
                row.name.clone()
            } else {
                format!("{}, {} a second", row.name, row.rate)
            };
            let line = chart.draw_series(LineSeries::new(curve(row), style))?;
            line.label(label).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .background_style(WHITE.mix(0.85))
            .label_font(("sans-serif", 15))
            .draw()?;
        area.present()?;
    }
    Ok(svg)
}
