//! One column of a row group, as text.

use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use super::fault;
use crate::read::csv::Csv;

/// Longer text is no symbol, time or price, and one value may stand in every row.
const MAX_TEXT_BYTES: usize = 1024;

/// What a column's integers or bytes stand for. The times count units of so many nanoseconds.
#[derive(Clone, Copy)]
enum Kind {
    Plain,
    Unsigned,
    Decimal { scale: i32 },
    Date,
    TimeOfDay { unit: i128 },
    Timestamp { unit: i128, is_utc: bool },
}

enum Value {
    Integer(i128),
    /// Apart from a double, so that it prints as the short number that it stands for.
    Float(f32),
    Double(f64),
    Bytes(ByteArray),
}

pub struct Column {
    kind: Kind,
    reader: ColumnReader,
    /// For each row of the batch, 0 if it is null; empty in a column that has no nulls.
    levels: Vec<i16>,
    values: std::vec::IntoIter<Value>,
}

fn kind(column: &ColumnDescriptor) -> Kind {
    let nanos = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1_000,
        TimeUnit::NANOS => 1,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(it)), _) => {
            Kind::Timestamp { unit: nanos(&it.unit), is_utc: it.is_adjusted_to_u_t_c }
        }
        (Some(LogicalType::Time(it)), _) => Kind::TimeOfDay { unit: nanos(&it.unit) },
        (_, ConvertedType::TIMESTAMP_MILLIS) => Kind::Timestamp { unit: 1_000_000, is_utc: true },
        (_, ConvertedType::TIMESTAMP_MICROS) => Kind::Timestamp { unit: 1_000, is_utc: true },
        (_, ConvertedType::TIME_MILLIS) => Kind::TimeOfDay { unit: 1_000_000 },
        (_, ConvertedType::TIME_MICROS) => Kind::TimeOfDay { unit: 1_000 },
        (_, ConvertedType::DATE) => Kind::Date,
        (_, ConvertedType::DECIMAL) => Kind::Decimal { scale: column.type_scale() },
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Kind::Unsigned,
        _ if column.physical_type() == parquet::basic::Type::INT96 => {
            Kind::Timestamp { unit: 1, is_utc: true }
        }
        _ => Kind::Plain,
    }
}

fn read<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Vec<i16>,
    value: impl Fn(T::T) -> Value,
) -> Result<Vec<Value>> {
    let mut values = Vec::with_capacity(rows);
    levels.clear();
    match reader.read_records(rows, Some(levels), None, &mut values)?.0 == rows {
        true => Ok(values.into_iter().map(value).collect()),
        false => Err(fault("a column has too few rows")),
    }
}

/// A decimal's digits: big-endian, in two's complement.
fn integer(bytes: &[u8]) -> Option<i128> {
    let sign = if *bytes.first()? >= 0x80 { -1 } else { 0 };
    bytes.iter().try_fold(sign, |sum: i128, &byte| sum.checked_mul(256)?.checked_add(byte.into()))
}

impl Column {
    pub fn new(column: &ColumnDescriptor, reader: ColumnReader) -> Column {
        Column { kind: kind(column), reader, levels: Vec::new(), values: Vec::new().into_iter() }
    }

    /// Reads the next batch.
    pub fn read(&mut self, rows: usize) -> Result<()> {
        use ColumnReader::*;
        let (levels, is_unsigned) = (&mut self.levels, matches!(self.kind, Kind::Unsigned));
        let values = match &mut self.reader {
            BoolColumnReader(it) => read(it, rows, levels, |flag| Value::Integer(flag.into())),
            Int32ColumnReader(it) => read(it, rows, levels, |number| {
                Value::Integer(if is_unsigned { (number as u32).into() } else { number.into() })
            }),
            Int64ColumnReader(it) => read(it, rows, levels, |number| {
                Value::Integer(if is_unsigned { (number as u64).into() } else { number.into() })
            }),
            Int96ColumnReader(it) => {
                read(it, rows, levels, |it| Value::Integer(it.to_nanos().into()))
            }
            FloatColumnReader(it) => read(it, rows, levels, Value::Float),
            DoubleColumnReader(it) => read(it, rows, levels, Value::Double),
            ByteArrayColumnReader(it) => read(it, rows, levels, Value::Bytes),
            FixedLenByteArrayColumnReader(it) => {
                read(it, rows, levels, |it| Value::Bytes(it.into()))
            }
        };
        self.values = values?.into_iter();
        Ok(())
    }

    /// Writes the cell of this row of the batch. Rows are written in order.
    pub fn write(&mut self, row: usize, csv: &mut Csv) -> Result<()> {
        if self.levels.get(row) == Some(&0) {
            csv.text("");
            return Ok(());
        }
        match self.values.next().ok_or_else(|| fault("a column has too few values"))? {
            Value::Integer(number) => self.write_integer(number, csv),
            Value::Float(number) => csv.figure(format_args!("{number:?}")),
            Value::Double(number) => csv.figure(format_args!("{number:?}")),
            Value::Bytes(bytes) => match (self.kind, integer(bytes.data())) {
                (Kind::Decimal { .. }, Some(number)) => self.write_integer(number, csv),
                _ => csv.text(&bytes.data()[..bytes.len().min(MAX_TEXT_BYTES)]),
            },
        }
        Ok(())
    }

    /// A time that is out of range is written as such, and is an error only if its column is read.
    fn write_integer(&self, number: i128, csv: &mut Csv) {
        let instant = |unit: i128| {
            let seconds = i64::try_from((number * unit).div_euclid(1_000_000_000)).ok()?;
            let since =
                SignedDuration::new(seconds, (number * unit).rem_euclid(1_000_000_000) as i32);
            Timestamp::from_duration(since).ok().map(|time| Offset::UTC.to_datetime(time))
        };
        let written = match self.kind {
            Kind::Plain | Kind::Unsigned => return csv.figure(number),
            Kind::Decimal { scale } => {
                return csv.figure(format_args!("{number}e{}", -i64::from(scale)));
            }
            Kind::Date => instant(86_400_000_000_000).map(|time| csv.figure(time.date())),
            Kind::TimeOfDay { unit } => instant(unit).map(|time| csv.figure(time.time())),
            Kind::Timestamp { unit, is_utc } => instant(unit)
                .map(|time| csv.figure(format_args!("{time}{}", if is_utc { "Z" } else { "" }))),
        };
        written.unwrap_or_else(|| csv.text("out of range"));
    }
}
