//! The files of one run, as one stream.

use std::io::Read;
use std::path::Path;

use tickgate_formats::{Document, Inputs};
use tickgate_journal::{Reader, is_journal};
use tickgate_types::{Names, Source, SourceError, Time};

use crate::columns::{Field, is_known};
use crate::dialect::Holds;
use crate::export::{Export, Found};
use crate::fills::{FillFiles, Fills, List, Reading, amend};
use crate::options::ExportOptions;
use crate::read;
use crate::shape::Shape;
use crate::symbols::Symbols;

enum Opened<E> {
    Export(Box<E>),
    Journal(Box<Reader>),
    Other(Box<Document>),
}

/// Scenarios, captures, journals and exports, merged by time.
pub struct Files {
    /// Their events. Ties go to the earlier file.
    pub inputs: Inputs,
    /// The names that have been read so far.
    pub names: Names,
    /// Whether any of them can hold orders, which only a venue can turn into trades.
    pub need_venue: bool,
    /// What was assumed about the exports, and what was passed over.
    pub notes: Vec<String>,
    /// The exports of fills.
    pub fills: FillFiles,
}

/// One file of quotes, to be played by itself.
pub enum Recording {
    /// The unpacked bytes of a pcap or pcapng capture.
    Capture(Box<dyn Read>),
    /// An export.
    Quotes(Box<dyn Source>),
}

impl Files {
    /// Opens these paths for a review, and reads the exports of fills whole. `-` is standard input.
    pub fn open(paths: &[impl AsRef<Path>], options: &ExportOptions) -> Result<Files, SourceError> {
        let mut inputs = Inputs::with_prints_in_any_order();
        let mut found = find(paths, &mut inputs, None, options)?;
        settle_what_each_holds(&mut found);
        let opened = look_at_rows(found, options)?;
        let own_quotes = opened.iter().all(|file| file.holds() == Some(Holds::Fills));
        let gives_way = opened.iter().any(|file| file.holds().is_none());
        let mut files = Files::of(inputs);
        let day = match (options.date, first_time(&opened)) {
            (Some(day), _) => day,
            (None, Some(time)) => time.eastern().date(),
            (None, None) => start_of_others(paths, &opened)?.eastern().date(),
        };

        let symbols = Symbols::default();
        let reading = Reading { capacity: options.capacity, own_quotes, symbols: &symbols };
        let (mut others, mut lists) = (Vec::new(), Vec::new());
        for file in opened {
            if let Opened::Export(export) = &file {
                files.notes.extend(export.notes(day, options, own_quotes));
                files.fills.quotes_in_assumed_zone.extend(export.quotes_in_assumed_zone());
            }
            others.push(match file {
                Opened::Export(export) if export.holds() == Holds::Fills => {
                    lists.push(List::read(export.into_sheet(day), &reading, &mut files.names)?);
                    None
                }
                other => Some(other),
            });
        }
        amend(&mut lists);
        for list in &mut lists {
            let passed = list.passed.take_note();
            files.notes.extend(passed.map(|note| format!("{}: {note}", list.name)));
        }
        let mut lists = lists.into_iter();
        for other in others {
            if let Some(file) = other {
                files.add(file, |export| {
                    export.into_quotes(day, options, symbols.clone(), gives_way)
                })?;
            } else if let Some(list) = lists.next() {
                files.inputs.add_source(Box::new(Fills::new(
                    list,
                    symbols.clone(),
                    &mut files.fills,
                )));
            }
        }
        Ok(files)
    }

    /// Opens these paths for a venue, which takes exports of quotes but none of fills. No name is
    /// read until the first input is.
    pub fn for_venue(
        paths: &[impl AsRef<Path>],
        options: &ExportOptions,
    ) -> Result<Files, SourceError> {
        let mut inputs = Inputs::default();
        let opened =
            look_at_rows(find(paths, &mut inputs, Some(Holds::Quotes), options)?, options)?;
        let start = first_time(&opened).unwrap_or(Time::START);
        let day = options.date.unwrap_or(start.eastern().date());
        let gives_way = opened.iter().any(|file| file.holds().is_none());
        let (mut files, symbols) = (Files::of(inputs), Symbols::default());
        for file in opened {
            if let Opened::Export(export) = &file {
                files.notes.extend(export.notes(day, options, false));
            }
            files
                .add(file, |export| export.into_quotes(day, options, symbols.clone(), gives_way))?;
        }
        Ok(files)
    }

    fn of(inputs: Inputs) -> Files {
        let (names, notes, fills) = Default::default();
        Files { inputs, names, need_venue: false, notes, fills }
    }

    fn add<S: Source + 'static>(
        &mut self,
        file: Opened<Export>,
        into_source: impl FnOnce(Export) -> Result<S, SourceError>,
    ) -> Result<(), SourceError> {
        match file {
            Opened::Export(export) => self.inputs.add_source(Box::new(into_source(*export)?)),
            Opened::Journal(reader) => {
                self.need_venue = true;
                self.inputs.add_source(reader);
            }
            Opened::Other(document) => {
                self.need_venue |= !document.is_capture();
                self.inputs.add(*document)?;
            }
        }
        Ok(())
    }
}

impl Recording {
    /// Reads no further than the file's first rows.
    pub fn open(path: &Path) -> Result<Recording, SourceError> {
        let options = ExportOptions::default();
        let capture = match open(path, &mut Inputs::default(), Some(Holds::Quotes), &options)? {
            Opened::Export(found) => {
                let export = found.into_export(&options)?;
                let day = Time::START.eastern().date();
                let quotes = export.into_quotes(day, &options, Symbols::default(), false)?;
                return Ok(Recording::Quotes(Box::new(quotes)));
            }
            Opened::Other(document) => document.into_capture(),
            Opened::Journal(_) => None,
        };
        capture.map(Recording::Capture).ok_or_else(|| SourceError {
            place: path.display().to_string(),
            cause: "not a pcap or pcapng capture, nor an export of quotes".to_owned(),
        })
    }
}

impl Opened<Export> {
    fn holds(&self) -> Option<Holds> {
        if let Opened::Export(export) = self { Some(export.holds()) } else { None }
    }
}

fn open(
    path: &Path,
    inputs: &mut Inputs,
    holds: Option<Holds>,
    options: &ExportOptions,
) -> Result<Opened<Found>, SourceError> {
    if is_journal(path) {
        return Ok(Opened::Journal(Reader::open(path)?.into()));
    }
    let mut document = inputs.open(path, read::open)?;
    let mut is_export = document.is_export()?;
    if is_export && holds == Some(Holds::Quotes) {
        // Anything else is more likely a scenario with a slip, which its own reader explains.
        let mappings = options.mappings_for(document.name());
        let header = document.header(|header| is_known(header, &mappings))?;
        is_export = Shape::has_any(&[Field::Bid, Field::Ask], &header, &mappings);
    }
    Ok(match is_export {
        true => Opened::Export(Found::open(document, holds, options)?.into()),
        false => Opened::Other(document.into()),
    })
}

/// Opens each path as far as its header, and refuses options that none of them can use.
fn find(
    paths: &[impl AsRef<Path>],
    inputs: &mut Inputs,
    holds: Option<Holds>,
    options: &ExportOptions,
) -> Result<Vec<Opened<Found>>, SourceError> {
    let opened = paths.iter().map(|path| open(path.as_ref(), inputs, holds, options));
    let opened = opened.collect::<Result<Vec<_>, _>>()?;
    let tables = opened.iter().filter_map(|file| match file {
        Opened::Export(found) => Some((found.sections.table.name(), found.sections.table.header())),
        _ => None,
    });
    options.check(&tables.collect::<Vec<_>>())?;
    Ok(opened)
}

/// Where some fills have no market and no file holds one, a table that could hold either is
/// likelier to hold quotes.
fn settle_what_each_holds(files: &mut [Opened<Found>]) {
    let mut exports = Vec::new();
    for file in files {
        match file {
            Opened::Export(found) if found.sections.shape.holds == Holds::Fills => {
                exports.push(&mut found.sections);
            }
            _ => return,
        }
    }
    if exports.iter().any(|sections| !sections.shape.columns.has(Field::Bid)) {
        exports.into_iter().for_each(|sections| sections.judge_as_wanting_quotes());
    }
}

fn look_at_rows(
    files: Vec<Opened<Found>>,
    options: &ExportOptions,
) -> Result<Vec<Opened<Export>>, SourceError> {
    let look = |file: Opened<Found>| {
        Ok(match file {
            Opened::Export(found) => Opened::Export(found.into_export(options)?.into()),
            Opened::Journal(reader) => Opened::Journal(reader),
            Opened::Other(document) => Opened::Other(document),
        })
    };
    files.into_iter().map(look).collect()
}

fn first_time(files: &[Opened<Export>]) -> Option<Time> {
    files.iter().find_map(|file| match file {
        Opened::Export(export) => export.first_time,
        _ => None,
    })
}

/// Where the clock starts, by a second look at the captures and journals among these files.
fn start_of_others(
    paths: &[impl AsRef<Path>],
    files: &[Opened<Export>],
) -> Result<Time, SourceError> {
    let mut inputs = Inputs::default();
    if files.iter().all(|file| file.holds().is_none()) {
        return Ok(Time::START);
    }
    for (path, file) in paths.iter().zip(files) {
        match file {
            Opened::Journal(_) => inputs.add_source(Box::new(Reader::open(path.as_ref())?)),
            Opened::Other(document) => {
                document.origin().map(|origin| inputs.add(origin.reopen()?)).transpose()?;
            }
            Opened::Export(_) => {}
        }
    }
    inputs.start(&mut Names::default())
}
