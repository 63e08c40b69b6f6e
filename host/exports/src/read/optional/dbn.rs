//! Databento's DBN, as the columns of its CSV.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use dbn::decode::{DbnDecoder, DbnMetadata};
use dbn::{BboMsg, CbboMsg, Cmbp1Msg, Mbp1Msg, Mbp10Msg, Record, RecordRef};
use dbn::{Schema, TsSymbolMap, VersionUpgradePolicy};
use tickgate_formats::{Bytes, Document};
use tickgate_types::SourceError;

use super::guard::guarded;
use crate::read::csv::Csv;

const COLUMNS: [&str; 7] =
    ["ts_recv", "publisher_id", "symbol", "bid_px_00", "ask_px_00", "bid_sz_00", "ask_sz_00"];
/// The publisher of the consolidated feed.
const OPRA: u16 = 30;
const PRELUDE_BYTES: u64 = 8;
const MAX_METADATA_BYTES: u64 = 1 << 30;
const BATCH_RECORDS: usize = 256;
const QUOTE_SCHEMAS: &str = "cmbp-1, cbbo-1s, cbbo-1m, tcbbo, mbp-1, bbo-1s or bbo-1m";

struct Quote {
    time: u64,
    publisher: u16,
    prices: [i64; 2],
    sizes: [u32; 2],
}

/// `None` for a record that is no quote.
fn quote(record: RecordRef) -> dbn::Result<Option<Quote>> {
    macro_rules! top_of {
        ($message:ty, $publisher:expr) => {{
            let message = record.try_get::<$message>()?;
            let top = &message.levels[0];
            let (prices, sizes) = ([top.bid_px, top.ask_px], [top.bid_sz, top.ask_sz]);
            Some(Quote { time: message.ts_recv, publisher: $publisher, prices, sizes })
        }};
    }
    let own = record.header().publisher_id;
    // A trade's publisher is where it was made, and need not be the one whose quote is beside it.
    Ok(if record.has::<Mbp1Msg>() {
        let is_trade = record.try_get::<Mbp1Msg>()?.action as u8 == b'T';
        top_of!(Mbp1Msg, own).filter(|_| !is_trade)
    } else if record.has::<Mbp10Msg>() {
        top_of!(Mbp10Msg, own)
    } else if record.has::<BboMsg>() {
        top_of!(BboMsg, own)
    } else if record.has::<Cmbp1Msg>() {
        top_of!(Cmbp1Msg, OPRA)
    } else if record.has::<CbboMsg>() {
        top_of!(CbboMsg, OPRA)
    } else {
        None
    })
}

/// Counts the bytes of records that the decoder has been given and has not given back, since it
/// takes a file that stops within a record for a whole one.
struct Counted(Bytes, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| self.1.update(|count| count + read as u64))
    }
}

struct Records {
    decoder: DbnDecoder<io::Chain<Cursor<Vec<u8>>, Counted>>,
    symbols: TsSymbolMap,
    pending_bytes: Rc<Cell<u64>>,
    count: u64,
}

impl Records {
    fn new(mut bytes: Bytes) -> Result<Records, Box<dyn std::error::Error>> {
        // The decoder would set aside as much memory as the file says that its metadata needs.
        let mut start = Vec::new();
        (&mut bytes).take(PRELUDE_BYTES).read_to_end(&mut start)?;
        let stated = start.last_chunk().map_or(0, |&length| u32::from_le_bytes(length).into());
        (&mut bytes).take(MAX_METADATA_BYTES.min(stated)).read_to_end(&mut start)?;
        if start.len() as u64 != PRELUDE_BYTES + stated {
            return Err("its metadata is cut off, or longer than 1 GiB".into());
        }
        let pending_bytes = Rc::default();
        let bytes = Cursor::new(start).chain(Counted(bytes, Rc::clone(&pending_bytes)));
        let decoder = DbnDecoder::with_upgrade_policy(bytes, VersionUpgradePolicy::AsIs)?;
        let metadata = decoder.metadata();
        let has_quotes = |schema: &Schema| {
            QUOTE_SCHEMAS.split([',', ' ']).chain(["mbp-10"]).any(|it| it == schema.as_str())
        };
        if let Some(schema) = metadata.schema.filter(|schema| !has_quotes(schema)) {
            return Err(format!("its schema is {schema}; quotes come as {QUOTE_SCHEMAS}").into());
        }
        let symbols = match metadata.mappings.is_empty() {
            true => TsSymbolMap::new(),
            false => TsSymbolMap::from_metadata(metadata)?,
        };
        Ok(Records { decoder, symbols, pending_bytes, count: 0 })
    }

    /// Writes the next record's row, if it is a quote. False at the end.
    fn write_next(&mut self, csv: &mut Csv) -> Result<bool, Box<dyn std::error::Error>> {
        self.count += 1;
        let Some(record) = self.decoder.decode_ref()? else {
            return if self.pending_bytes.get() == 0 { Ok(false) } else { Err("cut off".into()) };
        };
        self.pending_bytes.update(|count| count.saturating_sub(record.record_size() as u64));
        let Some(Quote { time, publisher, prices, sizes }) = quote(record)? else {
            // A recording of the live feed names its instruments as it goes.
            if record.header().rtype == dbn::rtype::SYMBOL_MAPPING {
                self.symbols.on_record(record)?;
            }
            return Ok(true);
        };
        let instrument = record.header().instrument_id;
        let symbol = self.symbols.get_for_ts(time, instrument).ok_or_else(|| {
            format!("the file has no symbol for instrument {instrument}; ask for it by symbol")
        })?;
        csv.skip_to(self.count);
        csv.figure(time);
        csv.figure(publisher);
        csv.text(symbol);
        prices.iter().for_each(|price| csv.figure(price));
        sizes.iter().for_each(|size| csv.figure(size));
        csv.end_row();
        Ok(true)
    }
}

pub fn open(name: &str, bytes: Bytes) -> Result<Document, SourceError> {
    let mut records = guarded(name, "DBN", || Records::new(bytes).map_err(|it| it.to_string()))?;
    let (mut csv, file) = (Csv::default(), name.to_owned());
    csv.row(COLUMNS);
    let more = move |csv: &mut Csv| {
        guarded(&file, "DBN", || {
            for _ in 0..BATCH_RECORDS {
                let next = records.write_next(csv);
                if !next.map_err(|cause| format!("record {}: {cause}", records.count))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    };
    Document::converted(name, csv.followed_by(more))
}
