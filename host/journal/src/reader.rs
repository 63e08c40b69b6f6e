//! A journal as a source of inputs.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use tickgate_types::review::{ReviewEvent, RuleVersion};
use tickgate_types::{
    Event, Input, Name, Names, OrderId, Revision, RiskEvent, Scope, Side, Source, SourceError, Time,
};

use crate::{Cursor, Error, Fact, Folder, NameKind, Record};

/// The inputs of a journal, as the gateway's engine took them.
#[derive(Debug)]
pub struct Reader {
    folder: PathBuf,
    cursor: Cursor,
    handles: Handles,
    revisions: Revisions,
    /// The rest of the latest frame.
    ready: VecDeque<Input>,
    /// The segment that the journal went on in, if the folder ends before it.
    sequel: Option<PathBuf>,
}

impl Reader {
    /// Opens the journal in `folder`. One that is in use is read as far as it has got.
    pub fn open(folder: impl AsRef<Path>) -> Result<Reader, SourceError> {
        Reader::of(Folder::at(folder.as_ref()))
    }

    /// As [`Reader::open`], on any disk.
    pub fn of(folder: Folder) -> Result<Reader, SourceError> {
        let cursor = Cursor::open(&folder).map_err(|error| source_error(folder.path(), &error))?;
        let folder = folder.path().to_owned();
        let handles = Handles::default();
        let revisions = Revisions::default();
        Ok(Reader { folder, cursor, handles, revisions, ready: VecDeque::new(), sequel: None })
    }
}

/// The text of Rule 521 that the journal in `folder` began with. A [`Reader`] reports any fault.
pub fn rules(folder: &Path) -> Option<RuleVersion> {
    let mut cursor = Cursor::open(&Folder::at(folder)).ok()?;
    cursor.next_frame().ok()??.records().find_map(|record| match record {
        Ok(Record::Fact(Fact::Rules(rules))) => Some(rules),
        _ => None,
    })
}

impl Source for Reader {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        while self.ready.is_empty() {
            let frame = match self.cursor.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) => break,
                // An archive of earlier days ends so.
                Err(Error::Missing { path, last: true }) => {
                    self.sequel = Some(path);
                    break;
                }
                Err(error) => return Err(source_error(&self.folder, &error)),
            };
            let unknown = || SourceError {
                place: format!("{}:{}", self.folder.display(), frame.mark().number),
                cause: "this release of tickgate does not understand the frame".into(),
            };
            let translated = |mut input: Input, handles: &Handles| {
                handles.translate(&mut input.event).ok_or_else(unknown)?;
                Ok::<_, SourceError>(input)
            };
            for record in frame.records() {
                match record.map_err(|_| unknown())? {
                    Record::Name(kind, text) => {
                        self.handles.all[kind as usize].push(kind.intern(text, names) as u32);
                    }
                    Record::Input(input, _) => {
                        self.revisions.before(input.time, &mut self.ready);
                        self.ready.push_back(translated(input, &self.handles)?);
                    }
                    Record::Quotes(time, quotes) => {
                        self.revisions.before(time, &mut self.ready);
                        for input in quotes.inputs(time) {
                            self.ready.push_back(translated(input, &self.handles)?);
                        }
                    }
                    Record::Fact(Fact::Revision(revision)) => {
                        self.revisions.change(revision, &mut self.ready);
                    }
                    Record::Fact(Fact::KeepOrder(id)) => _ = self.handles.kept.insert(id),
                    Record::Fact(Fact::DayBegun(_)) => {
                        self.handles.renumber().ok_or_else(unknown)?
                    }
                    Record::Fact(_) => {}
                }
            }
        }
        Ok(self.ready.pop_front())
    }

    /// `FOLDER:FRAME`.
    fn place(&self) -> String {
        format!("{}:{}", self.folder.display(), self.cursor.mark().number)
    }

    fn warnings(&mut self) -> Vec<String> {
        let sequel = self.sequel.take().map(|path| {
            format!("{}: the journal goes on in this segment, which is not there", path.display())
        });
        self.cursor.notice().into_iter().chain(sequel).collect()
    }
}

fn source_error(folder: &Path, error: &Error) -> SourceError {
    let text = error.to_string();
    let place = match error {
        Error::Io { path, .. } | Error::Damaged { path, .. } | Error::Version { path, .. } => path,
        Error::Missing { path, .. } | Error::Beginning(path) => path,
        _ => folder,
    };
    let place = place.display().to_string();
    let cause = text.strip_prefix(&format!("{place}: ")).unwrap_or(&text).to_owned();
    SourceError { place, cause }
}

/// Turns the journal's revisions into inputs, which need a time.
#[derive(Debug)]
struct Revisions {
    /// What the first input is under.
    first: Revision,
    /// Of the latest input.
    time: Option<Time>,
}

impl Default for Revisions {
    fn default() -> Revisions {
        Revisions { first: Revision::First, time: None }
    }
}

impl Revisions {
    fn before(&mut self, time: Time, inputs: &mut VecDeque<Input>) {
        if self.time.replace(time).is_none() && self.first != Revision::LATEST {
            inputs.push_back(Input { time, event: Event::Revision(self.first) });
        }
    }

    /// A change has the time of the input before it, so that it lets no timer run out.
    fn change(&mut self, revision: Revision, inputs: &mut VecDeque<Input>) {
        match self.time {
            Some(time) => inputs.push_back(Input { time, event: Event::Revision(revision) }),
            None => self.first = revision,
        }
    }
}

/// The reader's handle for each of the journal's. They differ when other files share the names.
#[derive(Debug, Default)]
struct Handles {
    all: [Vec<u32>; 5],
    /// The journal's handles of the orders that the next day keeps.
    kept: BTreeSet<OrderId>,
}

impl Handles {
    fn renumber(&mut self) -> Option<()> {
        let orders = &mut self.all[NameKind::Order as usize];
        let kept = std::mem::take(&mut self.kept).into_iter();
        *orders = kept.map(|id| orders.get(id.index()).copied()).collect::<Option<_>>()?;
        Some(())
    }

    fn map<'a, N: Name + 'a>(
        &self,
        kind: NameKind,
        handles: impl IntoIterator<Item = &'a mut N>,
    ) -> Option<()> {
        handles.into_iter().try_for_each(|handle| {
            *handle = N::from_index(*self.all[kind as usize].get(handle.index())?);
            Some(())
        })
    }

    fn translate_scope(&self, scope: &mut Scope) -> Option<()> {
        match scope {
            Scope::Series(series) => self.map(NameKind::Series, [series]),
            Scope::Underlying(underlying) => self.map(NameKind::Underlying, [underlying]),
            _ => None,
        }
    }

    fn translate_risk(&self, event: &mut RiskEvent) -> Option<()> {
        let (member, scope) = match event {
            RiskEvent::Limit { member, scope, .. } => (member, scope.as_mut()),
            RiskEvent::Reset { member, scope }
            | RiskEvent::Purge { member, scope, .. }
            | RiskEvent::PurgeReset { member, scope, .. } => (member, Some(scope)),
            RiskEvent::SideReset { member, series, .. } => {
                self.map(NameKind::Series, series)?;
                (member, None)
            }
            RiskEvent::SelfTrade { member, .. } => (member, None),
            RiskEvent::OrderMonitor { .. } => return Some(()),
            _ => return None,
        };
        self.map(NameKind::Member, [member])?;
        scope.map_or(Some(()), |scope| self.translate_scope(scope))
    }

    fn translate(&self, event: &mut Event) -> Option<()> {
        use NameKind::{Member, Order, Series, Underlying, Venue};
        match event {
            Event::Series(series) => {
                self.map(Series, [&mut series.id])?;
                self.map(Underlying, &mut series.underlying)
            }
            Event::Away(away) => {
                self.map(Series, [&mut away.series])?;
                self.map(Venue, [&mut away.venue])
            }
            Event::SelfHelp { venue, .. } => self.map(Venue, [venue]),
            Event::Order(order) => {
                self.map(Order, [&mut order.id])?;
                self.map(Series, [&mut order.series])?;
                self.map(Member, &mut order.member)
            }
            Event::Quote(quote) => {
                self.map(Order, [&mut quote.id, &mut quote.side_ids.bid, &mut quote.side_ids.ask])?;
                self.map(Series, [&mut quote.series])?;
                self.map(Member, [&mut quote.member])
            }
            Event::Cancel(id) => self.map(Order, [id]),
            Event::Replace(replace) => self.map(Order, [&mut replace.id]),
            Event::Open(scope) | Event::Halt { scope, .. } | Event::Close(scope) => {
                self.translate_scope(scope)
            }
            Event::Underlying { underlying, .. } => self.map(Underlying, [underlying]),
            Event::Limits(limits) => self.map(Member, [&mut limits.member]),
            Event::Stale { series, .. } => self.map(Series, [series]),
            Event::Risk(event) => self.translate_risk(event),
            Event::Time | Event::RouteReport { .. } | Event::Revision(_) | Event::NewDay => {
                Some(())
            }
            Event::Review(event) => match &mut **event {
                ReviewEvent::Print(print) => {
                    self.map(Series, [&mut print.series])?;
                    let mut sides = Side::BOTH.into_iter();
                    sides.try_for_each(|side| self.map(Member, &mut print.parties[side].member))
                }
                ReviewEvent::MarketEvent(event) => self.map(Underlying, &mut event.underlying),
                ReviewEvent::UnderlyingBust(bust) => self.map(Underlying, [&mut bust.underlying]),
                ReviewEvent::UnderlyingQuote(quote) => {
                    self.map(Underlying, [&mut quote.underlying])
                }
                ReviewEvent::Review(_)
                | ReviewEvent::Agreement(_)
                | ReviewEvent::Elected(_)
                | ReviewEvent::AwayRuling(_)
                | ReviewEvent::Appeal(_)
                | ReviewEvent::AppealDecision(_)
                | ReviewEvent::Closure(_) => Some(()),
                _ => None,
            },
            _ => None,
        }
    }
}
