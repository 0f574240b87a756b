//! Signals grouped back into buses.

use super::Spec;
use crate::collections::{Map, shortened};
use crate::ltl::Signal;

/// One signal, or neighbouring elements of one bus.
pub struct Port<'a> {
    /// Of the signal, or of the bus.
    pub name: &'a str,
    /// The index of the first element; `None` outside a bus.
    pub low: Option<usize>,
    pub signals: Vec<Signal>,
}

impl Port<'_> {
    /// The lowest and the highest index.
    pub fn range(&self) -> Option<(usize, usize)> {
        self.low.map(|low| (low, low + self.signals.len() - 1))
    }
}

impl std::fmt::Display for Port<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.range() {
            None => f.write_str(self.name),
            Some((low, high)) if low == high => write!(f, "{}[{low}]", self.name),
            Some((low, high)) => write!(f, "{}[{low}:{high}]", self.name),
        }
    }
}

/// The fewest ports that cover `signals`, in the order of declaration.
pub fn ports<'a>(spec: &'a Spec, signals: &[Signal]) -> Vec<Port<'a>> {
    let mut sorted = signals.to_vec();
    sorted.sort_unstable();
    let bus = |signal: &Signal| spec.signals[signal.index()].bus.as_ref();
    let adjacent = |a: &Signal, b: &Signal| bus(a).zip(bus(b)).is_some_and(|(a, b)| a.0 == b.0 && a.1 + 1 == b.1);
    let port = |run: &[Signal]| Port {
        name: bus(&run[0]).map_or(spec.name(run[0]), |(name, _)| name),
        low: bus(&run[0]).map(|(_, index)| *index),
        signals: run.to_vec(),
    };
    sorted.chunk_by(adjacent).map(port).collect()
}

/// Every input and output by its name, and a bus element such as `a_3` by `a[3]` too, and `d_1_3` by `d[1][3]`.
pub fn by_name(spec: &Spec) -> Map<String, Signal> {
    let signals = [spec.inputs(), spec.outputs()].concat();
    let mut names = Map::default();
    for &signal in &signals {
        let Some((bus, index)) = &spec.signals[signal.index()].bus else { continue };
        names.extend(
            [bus].into_iter().chain(spec.provenance.rows.get(bus)).map(|bus| (format!("{bus}[{index}]"), signal)),
        );
    }
    names.extend(signals.iter().map(|&signal| (spec.name(signal).to_owned(), signal)));
    names
}

/// The signals of the bus with this name, as `a`, `d_1` or `d[1]`.
pub fn bus_named(spec: &Spec, name: &str) -> Option<Vec<Signal>> {
    let is_it = |bus: &str| bus == name || spec.provenance.rows.get(bus).is_some_and(|written| written == name);
    let signals =
        (0..).map(Signal).zip(&spec.signals).filter(|(_, info)| info.bus.as_ref().is_some_and(|(bus, _)| is_it(bus)));
    Some(signals.map(|(signal, _)| signal).collect::<Vec<_>>()).filter(|signals| !signals.is_empty())
}

/// Such as `start, a[0:7]`; a long list is cut short.
pub fn listed(spec: &Spec, signals: &[Signal]) -> String {
    shortened(ports(spec, signals).iter().map(Port::to_string).collect(), 6).join(", ")
}
