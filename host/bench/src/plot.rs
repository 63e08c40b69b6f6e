//! Latency against percentile, and against the rate of quotes, as SVG.

use anyhow::Result;
use plotters::prelude::*;

use crate::Report;
use crate::latency::Latency;
use crate::offload::{Both, Offload, UnderQuotes};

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
        let machine = format!("{}, {} cores", self.machine.cpu, self.machine.cores);
        let plot = |(name, title, rows): (&str, &str, &[Latency])| {
            let title = format!("{title}, {} a second ({machine})", rows[0].rate);
            Ok((format!("{name}.svg"), by_percentile(&title, rows)?))
        };
        let offload = |offload| Ok(("offload.svg".into(), by_quote_rate(&machine, offload)?));
        self.latencies().map(plot).chain(self.offload.iter().map(offload)).collect()
    }
}

/// A line, and its entry in the legend.
struct Curve {
    label: String,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
}

/// What runs along the bottom. Time always runs up the side.
struct Axis<'a> {
    end: f64,
    name: &'a str,
    label: &'a dyn Fn(f64) -> String,
}

fn by_percentile(title: &str, rows: &[Latency]) -> Result<String> {
    let line = |(row, &colour): (&Latency, &RGBColor)| {
        let label = if row.rate == rows[0].rate {
            row.name.clone()
        } else {
            format!("{}, {} a second", row.name, row.rate)
        };
        Curve { label, colour, points: curve(row).collect() }
    };
    let curves: Vec<_> = rows.iter().zip(COLOURS.iter().cycle()).map(line).collect();
    let label = |nines| format!("p{}", (percentile(nines) * 100.0).round() / 100.0);
    draw(title, &Axis { end: NINES, name: "", label: &label }, &curves)
}

fn by_quote_rate(machine: &str, offload: &Offload) -> Result<String> {
    let line = |label: &str, colour, percentile, pick: fn(&Both<Latency>) -> &Latency| {
        let point = |row: &UnderQuotes| {
            let nanos = pick(&row.latency).nanos_at(percentile).max(1);
            (f64::from(row.quotes_per_second) / 1e6, nanos as f64)
        };
        Curve { label: label.into(), colour, points: offload.orders.iter().map(point).collect() }
    };
    let curves = [
        line("software, p99", COLOURS[5], 99.0, |both| &both.software),
        line("software, median", COLOURS[2], 50.0, |both| &both.software),
        line("card in front (recorded simulation), p99", COLOURS[1], 99.0, |both| &both.card),
        line("card in front (recorded simulation), median", COLOURS[4], 50.0, |both| &both.card),
    ];
    let name = format!("million OPRA quotes a second ({machine})");
    let end = curves[0].points.last().map_or(1.0, |&(rate, _)| rate);
    let axis = Axis { end, name: &name, label: &|rate| format!("{rate}") };
    draw("An order's time on the host, without sockets or PCIe", &axis, &curves)
}

fn draw(title: &str, axis: &Axis, curves: &[Curve]) -> Result<String> {
    let times = || curves.iter().flat_map(|curve| &curve.points).map(|(_, nanos)| nanos.log10());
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
            .x_label_area_size(if axis.name.is_empty() { 28 } else { 48 })
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..axis.end, (10f64.powf(low)..10f64.powf(high)).log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(WHITE)
            .x_labels(axis.end as usize + 1)
            .x_label_formatter(&|&place| (axis.label)(place))
            .x_desc(axis.name)
            .y_label_formatter(&|&nanos| time(nanos))
            .label_style(("sans-serif", 15))
            .draw()?;
        for Curve { label, colour, points } in curves {
            let style = colour.stroke_width(2);
            let line = chart.draw_series(LineSeries::new(points.iter().copied(), style))?;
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
