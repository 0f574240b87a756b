//! Traces as CSV: one column for each signal, one row for each step.

use bitvec::vec::BitVec;
use num_bigint::BigUint;

use super::Trace;
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::ports::{bus_named, by_name, listed};

/// The column that is 1 in the steps that repeat for ever.
const LOOP: &str = "(loop)";

enum Column {
    /// One signal, or a whole bus as a number, lowest bit first.
    Inputs(Vec<Signal>),
    Loop,
    Ignored,
}

/// `text` as a cell that a spreadsheet shows, and does not run as a formula.
pub fn text_cell(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

impl Trace {
    pub fn to_csv(&self, spec: &Spec) -> Vec<u8> {
        let names = self.signals.iter().map(|signal| text_cell(spec.name(*signal)));
        let names = names.chain(self.loop_start.map(|_| LOOP.to_owned()));
        let row = |step: usize| {
            let values = self.signals.iter().map(|signal| self.value(step, *signal));
            values.chain(self.loop_start.map(|start| step >= start)).map(|bit| u8::from(bit).to_string()).collect()
        };
        let mut rows = std::iter::once(names.collect::<Vec<_>>()).chain((0..self.letters.len()).map(row));
        let mut writer = csv::Writer::from_writer(Vec::new());
        rows.try_for_each(|row| writer.write_record(row)).expect("all rows are equally long");
        writer.into_inner().expect("writing to memory cannot fail")
    }

    /// Reads the inputs. Other columns are ignored, so that a saved run can be replayed.
    /// With them comes a warning if a cell may not mean what its author thinks.
    pub fn from_csv(spec: &Spec, text: &str) -> Result<(Trace, Option<String>), String> {
        // Spreadsheets announce their separator like this, and choose it by the user's language.
        let text = text.strip_prefix("sep=").and_then(|rest| rest.split_once('\n')).map_or(text, |(_, rest)| rest);
        let separator = text.trim_start().bytes().take_while(|byte| *byte != b'\n').find(|byte| b",;\t".contains(byte));
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder
            .delimiter(separator.unwrap_or(b','))
            .trim(csv::Trim::All)
            .flexible(true)
            .from_reader(text.as_bytes());
        let header = reader.headers().map_err(|error| error.to_string())?.clone();
        let columns = columns(spec, &header)?;
        let mut trace = Trace { signals: spec.inputs(), letters: Vec::new(), loop_start: None };
        let mut warning = None;
        for record in reader.records() {
            let record = record.map_err(|error| error.to_string())?;
            if record.iter().all(str::is_empty) {
                continue;
            }
            let line = record.position().map_or(0, csv::Position::line);
            if record.len() != header.len() {
                return Err(format!("line {line}: expected {} cells, found {}", header.len(), record.len()));
            }
            let mut letter = BitVec::repeat(false, spec.signals.len());
            for ((column, name), cell) in columns.iter().zip(&header).zip(&record) {
                let value = |bits: usize| {
                    let expected = if bits == 1 { "0 or 1".to_owned() } else { format!("a number of {bits} bits") };
                    let fitting = number(cell).filter(|value| value.bits() <= bits as u64);
                    fitting.ok_or_else(|| format!("line {line}: `{name}` must be {expected}, not `{cell}`"))
                };
                match column {
                    Column::Inputs(signals) => {
                        let hint = || format!("; bits are written `0b{cell}`");
                        let is_bits = looks_like_bits(cell, signals.len());
                        let value =
                            value(signals.len()).map_err(|error| if is_bits { error + &hint() } else { error })?;
                        if is_bits && value.bits() > 1 {
                            warning
                                .get_or_insert_with(|| format!("line {line}: `{cell}` is read as decimal{}", hint()));
                        }
                        signals
                            .iter()
                            .zip(0..)
                            .for_each(|(signal, place)| letter.set(signal.index(), value.bit(place)));
                    }
                    Column::Loop if value(1)?.bit(0) => _ = trace.loop_start.get_or_insert(trace.letters.len()),
                    Column::Loop | Column::Ignored => {}
                }
            }
            trace.letters.push(letter);
        }
        if trace.letters.is_empty() {
            Err("there is no step below the header".to_owned())
        } else {
            Ok((trace, warning))
        }
    }
}

fn columns(spec: &Spec, header: &csv::StringRecord) -> Result<Vec<Column>, String> {
    let signals = by_name(spec);
    let mut given = vec![false; spec.signals.len()];
    let column = |name: &str| {
        let name = name.strip_prefix('\'').filter(|bare| text_cell(bare) == name).unwrap_or(name);
        match signals.get(name).map(|signal| vec![*signal]).or_else(|| bus_named(spec, name)) {
            Some(signals) if spec.writer(signals[0]).is_some() => Ok(Column::Ignored),
            Some(signals) if signals.iter().any(|signal| std::mem::replace(&mut given[signal.index()], true)) => {
                Err(format!("the header gives `{name}` twice"))
            }
            Some(signals) => Ok(Column::Inputs(signals)),
            None if name == LOOP => Ok(Column::Loop),
            None => Ok(Column::Ignored),
        }
    };
    let columns = header.iter().map(column).collect::<Result<_, _>>()?;
    let missing: Vec<Signal> = spec.inputs().into_iter().filter(|signal| !given[signal.index()]).collect();
    if missing.is_empty() {
        Ok(columns)
    } else {
        Err(format!(
            "the header, which starts with `{}`, has no column for {}",
            header.get(0).unwrap_or(""),
            listed(spec, &missing)
        ))
    }
}

/// Only zeros and ones, and either a leading zero or one digit for each element of the bus.
fn looks_like_bits(cell: &str, width: usize) -> bool {
    cell.len() > 1 && cell.bytes().all(|digit| b"01".contains(&digit)) && (cell.starts_with('0') || cell.len() == width)
}

fn number(cell: &str) -> Option<BigUint> {
    let cell = cell.to_ascii_lowercase();
    match cell.split_at_checked(2) {
        Some(("0x", digits)) => BigUint::parse_bytes(digits.as_bytes(), 16),
        Some(("0b", digits)) => BigUint::parse_bytes(digits.as_bytes(), 2),
        _ => cell.parse::<bool>().map(BigUint::from).or_else(|_| cell.trim_end_matches(".0").parse()).ok(),
    }
}
