//! Putting together what one page shows.

use std::time::{Duration, Instant};

use serde::Serialize;
use tickgate_engine::Status;

use super::alerts::Alerts;
use super::card::Card;
use super::directory::{Directory, Standing};
use super::health::{Health, Session};
use super::json::Text;
use super::queries::{NoAnswer, Queries, Reading};
use super::series::{self, Detail, Row};
use crate::admin::Remote;
use crate::config::{CardKind, Config, Replies};

/// What all pages share is read no more often than this.
const OVERVIEW_PAUSE: Duration = Duration::from_millis(250);
const MAX_ROWS: usize = 50;
const MAX_SEARCH_BYTES: usize = 256;

/// What a page asks for.
#[derive(Default)]
pub(super) struct Wanted {
    search: String,
    /// Only series that are stale or not open.
    only_not_trading: bool,
    product: Option<u32>,
}

impl Wanted {
    /// From the query of a URL.
    pub(super) fn parse(query: &str) -> Result<Wanted, String> {
        let mut wanted = Wanted::default();
        for (key, value) in form_urlencoded::parse(query.as_bytes()) {
            match &*key {
                "search" if value.len() > MAX_SEARCH_BYTES => {
                    return Err(format!("`search` may have {MAX_SEARCH_BYTES} bytes at most"));
                }
                "search" => wanted.search = value.into_owned(),
                "only" if value == "not-trading" => wanted.only_not_trading = true,
                "only" => return Err("`only` must be `not-trading`".into()),
                "series" => {
                    let product = value.parse().map_err(|_| "`series` must be a product id")?;
                    wanted.product = Some(product);
                }
                _ => return Err("the parameters are `search`, `only` and `series`".into()),
            }
        }
        Ok(wanted)
    }

    fn admits(&self, series: Standing) -> bool {
        !self.only_not_trading || series.is_stale || series.status != Some(Status::Open)
    }
}

/// What the page shows of the settings.
#[derive(Serialize)]
struct Settings {
    card: &'static str,
    is_sample: bool,
    /// The file names of the captures that it plays.
    captures: Vec<Text>,
    is_journal_temporary: bool,
    waits_for_disk: bool,
    shard: Option<Text>,
    waits_for_stream: bool,
}

impl Settings {
    fn of(config: &Config, card: CardKind) -> Settings {
        let captures = config.feeds.iter().filter_map(|feed| feed.capture.as_ref()?.file_name());
        let cluster = config.cluster.as_ref();
        Settings {
            card: match card {
                CardKind::Unknown => "unknown",
                CardKind::Model => "model",
                CardKind::Simulated => "simulated",
                CardKind::Device => "device",
            },
            is_sample: config.sample_quotes,
            captures: captures.map(|name| Text::of(&name.to_string_lossy())).collect(),
            is_journal_temporary: config.journal.is_none(),
            waits_for_disk: config.disk.replies == Replies::Wait,
            shard: cluster.map(|cluster| Text::of(&cluster.shard)),
            waits_for_stream: cluster.is_some_and(|cluster| cluster.replies == Replies::Wait),
        }
    }
}

#[derive(Serialize)]
struct Overview {
    health: Health,
    card: Card,
    alerts: Alerts,
    #[serde(skip)]
    read_at: Instant,
}

/// `page/view.d.ts` describes the same to the page's type checker.
#[derive(Serialize)]
pub(super) struct View<'a> {
    settings: &'a Settings,
    #[serde(flatten)]
    overview: &'a Overview,
    /// `None` for a caller who may not see members.
    sessions: Option<&'a [Session]>,
    /// The search has had every series to look in.
    is_complete: bool,
    matches: usize,
    rows: Vec<Row>,
    series: Option<Detail>,
}

pub(super) struct Viewer {
    queries: Queries,
    settings: Settings,
    directory: Directory,
    overview: Option<Overview>,
}

impl Viewer {
    pub(super) fn new(config: &Config, card: CardKind, remote: Remote) -> Viewer {
        Viewer {
            queries: Queries::new(remote),
            settings: Settings::of(config, card),
            directory: Directory::default(),
            overview: None,
        }
    }

    pub(super) fn view(
        &mut self,
        wanted: &Wanted,
        names_members: bool,
    ) -> Result<View<'_>, NoAnswer> {
        let overview = match self.overview.take() {
            Some(overview) if overview.read_at.elapsed() < OVERVIEW_PAUSE => overview,
            _ => self.read_overview()?,
        };
        let overview = &*self.overview.insert(overview);
        let mut found = self.directory.search(&wanted.search, |series| wanted.admits(series));
        let matches = found.len();
        found.truncate(MAX_ROWS);
        let series = match wanted.product {
            Some(product) => Detail::ask(product, names_members, &mut self.queries)?,
            None => None,
        };
        Ok(View {
            settings: &self.settings,
            overview,
            sessions: names_members.then_some(&overview.health.sessions),
            is_complete: self.directory.is_complete(),
            matches,
            rows: Row::ask(found, &mut self.queries)?,
            series,
        })
    }

    fn read_overview(&mut self) -> Result<Overview, NoAnswer> {
        let queries = &mut self.queries;
        self.directory.refresh(queries)?;
        series::follow_all_if_few(queries)?;
        let self_help: Vec<String> = queries.read(|Reading { state, .. }| {
            state.market().self_help_venues().map(|venue| state.names()[venue].into()).collect()
        })?;
        let health = queries.health()?;
        let card = Card::ask(queries)?;
        let alerts = Alerts::new(&health, &self.directory, &self_help);
        Ok(Overview { health, card, alerts, read_at: Instant::now() })
    }
}
