//! Findings as one page that needs no other file, no script and no network.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use tickgate_formats::Escaped;
use tickgate_review::Finding;
use tickgate_types::review::Party;
use tickgate_types::{Price, Side};

use super::table::HEADINGS;
use super::{Report, Totals, chart, words};
use crate::trail::MOST_TRAILS;

const HEAD: &str = r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Rule 521 review</title>"#;
const KEY: &str = r#"<figcaption><span class="ask">National best offer</span><span class="bid">National best bid</span></figcaption>"#;
const REMEDY_COLUMN: usize = 8;

/// Text as an element's content.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(self.0).to_string().chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            _ => f.write_char(c),
        })
    }
}

fn badge(finding: &Finding) -> String {
    format!(
        r#"<span class="badge {}">{}</span>"#,
        finding.ruling.action,
        words::remedy(&finding.ruling)
    )
}

impl Report {
    /// A summary, a table of the findings, and a chart and the reasons for each.
    pub fn write_html(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{HEAD}\n<style>\n{}</style></head><body><main>", include_str!("page.css"))?;
        self.write_heading(out)?;
        if self.findings().next().is_none() {
            writeln!(
                out,
                r#"<p class="panel empty">No trade is far enough from the market to be reviewed.</p>"#
            )?;
        } else {
            self.write_overview(out)?;
        }
        for (at, finding) in self.findings().enumerate() {
            self.write_finding(out, at, &finding)?;
        }
        writeln!(
            out,
            "<footer>Made by tickgate. An expected remedy follows from the quotes that were \
             supplied; only the exchange rules on a trade.</footer></main></body></html>"
        )
    }

    fn write_heading(&self, out: &mut impl Write) -> io::Result<()> {
        let Totals { reviewable, undetermined, stake, exposure, first_deadline, .. } = self.totals;
        let (reviewer, ruled) = (&self.reviewer, self.seen.ruled.len());
        let day = |index| reviewer.execution(index).time.eastern().date();
        let days = match reviewer.executions().checked_sub(1).map(|last| (day(0), day(last))) {
            None => String::new(),
            Some((first, last)) if first == last => format!("Trades of {first} &middot; "),
            Some((first, last)) => format!("Trades of {first} to {last} &middot; "),
        };
        let version = reviewer.version();
        writeln!(
            out,
            "<h1>Rule 521 review</h1><p class=\"sub\">{days}the {version} text &middot; times are US Eastern</p>"
        )?;

        let detail = |shown: bool, text: String| if shown { text } else { String::new() };
        let deadline = first_deadline.map(words::dated).unwrap_or_default();
        let (date, time) = deadline.split_once(' ').unwrap_or(("", "none"));
        let tiles = [
            (
                "Trades screened",
                words::number(reviewer.executions()),
                detail(ruled > 0, format!("{} already made", words::counted(ruled, "ruling"))),
            ),
            (
                "Reviewable",
                words::number(reviewable),
                detail(
                    undetermined > 0,
                    format!("{} without a Theoretical Price", words::number(undetermined)),
                ),
            ),
            (
                "At stake",
                words::dollars(stake),
                detail(
                    exposure > Price::ZERO,
                    format!("the other side could claim {}", words::dollars(exposure)),
                ),
            ),
            ("First deadline", time.to_owned(), date.to_owned()),
        ];
        write!(out, r#"<div class="tiles">"#)?;
        for (name, figure, detail) in tiles {
            write!(out, r#"<div class="panel">{name}<b>{figure}</b>{detail}</div>"#)?;
        }
        write!(out, r#"</div><ul class="notes">"#)?;
        self.warnings()
            .iter()
            .chain(&self.notes)
            .try_for_each(|note| write!(out, "<li>{}</li>", Text(note)))?;
        writeln!(out, "</ul>")
    }

    fn write_overview(&self, out: &mut impl Write) -> io::Result<()> {
        let class = |right: bool| if right { r#" class="right""# } else { "" };
        write!(out, r#"<div class="panel scroll"><table><thead><tr>"#)?;
        HEADINGS
            .iter()
            .try_for_each(|&(name, right)| write!(out, "<th{}>{name}</th>", class(right)))?;
        writeln!(out, "</tr></thead><tbody>")?;
        for (at, finding) in self.findings().enumerate() {
            write!(out, "<tr>")?;
            for (column, cell) in self.row(&finding).iter().enumerate() {
                match column {
                    0 => write!(out, r##"<td><a href="#f{at}">{}</a></td>"##, Text(cell))?,
                    REMEDY_COLUMN => write!(out, "<td>{}</td>", badge(&finding))?,
                    _ => write!(out, "<td{}>{}</td>", class(HEADINGS[column].1), Text(cell))?,
                }
            }
            writeln!(out, "</tr>")?;
        }
        writeln!(out, "</tbody></table></div>")
    }

    fn write_finding(&self, out: &mut impl Write, at: usize, finding: &Finding) -> io::Result<()> {
        let Finding { execution, ruling, .. } = finding;
        let (trade, series) = (Text(&ruling.trade), Text(&self.names[execution.series]));
        write!(
            out,
            r#"<section class="panel" id="f{at}"><h2>Trade {trade} <span class="series">{series}</span>"#
        )?;
        write!(out, r#"{}</h2><div class="body"><figure>"#, badge(finding))?;
        match self.seen.trails.as_ref().and_then(|trails| trails.get(execution.index)) {
            Some(trail) => {
                chart::write(out, finding, trail, self.seen.now)?;
                write!(out, "{KEY}")?;
            }
            None => {
                let most = words::number(MOST_TRAILS);
                write!(
                    out,
                    r#"<p class="empty">Only the first {most} flagged trades are charted.</p>"#
                )?;
            }
        }
        let (terms, date) = (execution.terms, execution.time.eastern().date());
        let party =
            |side| Some(self.describe(execution.parties[side], execution.own_side == Some(side)));
        let facts = [
            ("File by", words::file_by(finding).map(words::dated)),
            ("Ruled", finding.ground.is_none().then(|| words::dated(ruling.time))),
            ("At stake", finding.stake.map(words::dollars)),
            ("In error", Some(words::side(finding)).filter(|side| side != "-")),
            ("Trade", Some(format!("{} at {}", terms.qty, terms.price))),
            ("Time", Some(format!("{date} {}", words::clock(execution.time)))),
            ("Valid NBBO", Some(words::quote(words::market(finding)))),
            ("Buyer", party(Side::Buy)),
            ("Seller", party(Side::Sell)),
        ];
        write!(out, "</figure><dl>")?;
        for (name, fact) in facts {
            fact.map_or(Ok(()), |fact| write!(out, "<dt>{name}</dt><dd>{}</dd>", Text(&fact)))?;
        }
        let fallback = words::fallback(finding).unwrap_or_default();
        writeln!(
            out,
            "</dl></div><p><b>{}</b> {} {fallback}</p></section>",
            ruling.rule,
            Text(&ruling.reason)
        )
    }

    fn describe(&self, party: Party, is_own: bool) -> String {
        let member = party.member.map(|member| self.names[member].to_owned());
        let limit = party.limit.map(|limit| format!("limit {limit}"));
        let parts =
            [is_own.then(|| "you".to_owned()), member, Some(party.capacity.to_string()), limit];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
