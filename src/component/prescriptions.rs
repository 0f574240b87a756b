//! Prescriptions, after Nayyar, Mahajan and Teneketzis: how a team reacts to what only one member has seen yet.
//!
//! The common strategy does not choose an output, but a table of it over that member's latest private signals.

use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};

/// The entries of tables are signals from this one on.
const FIRST_ENTRY: u32 = 1 << 28;
/// Each private signal doubles a table, and each entry is an output of the game.
const MOST_PRIVATE: usize = 2;
const MOST_ENTRIES: usize = 32;

/// A signal that the writer of an output has sooner than its team.
#[derive(Clone, Copy)]
pub struct Private {
    pub signal: Signal,
    /// The age of the latest value that the output can depend on, and in how many steps the team will have that value.
    pub age: u32,
    pub ahead: u32,
}

pub struct Table {
    pub output: Signal,
    pub private: Vec<Private>,
    pub entries: Vec<Signal>,
}

/// A table for each output; `None` if no output has private signals, or the tables would be too large.
pub fn tables(outputs: &[Signal], private: impl Fn(Signal) -> Vec<Private>) -> Option<Vec<Table>> {
    let mut numbers = (FIRST_ENTRY..).map(Signal);
    let table = |output: &Signal| {
        let private = Some(private(*output)).filter(|private| private.len() <= MOST_PRIVATE)?;
        Some(Table { output: *output, entries: numbers.by_ref().take(1 << private.len()).collect(), private })
    };
    let tables: Vec<Table> = outputs.iter().map(table).collect::<Option<_>>()?;
    let entries: usize = tables.iter().map(|table| table.entries.len()).sum();
    (outputs.len() < entries && entries <= MOST_ENTRIES).then_some(tables)
}

impl Table {
    /// The output, in the time of the common strategy.
    pub fn formula(&self) -> Formula {
        let mut rows: Vec<Formula> = self.entries.iter().copied().map(Formula::atom).collect();
        for private in &self.private {
            let value = Formula::atom(private.signal).next(private.ahead);
            rows = rows.chunks(2).map(|pair| value.and(&pair[1]).or(&(!&value).and(&pair[0]))).collect();
        }
        rows.remove(0)
    }

    /// The output in its writer's circuit, which has the `values` of the private signals and of the `entries`.
    pub fn looked_up(&self, circuit: &mut Circuit, values: &[Lit], entries: &Map<Signal, Lit>) -> Lit {
        let mut rows: Vec<Lit> = self.entries.iter().map(|entry| entries[entry]).collect();
        for &value in values {
            rows = rows.chunks(2).map(|pair| circuit.ite(value, pair[1], pair[0])).collect();
        }
        rows[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Simulation;
    use crate::ltl::random;

    #[test]
    fn the_writer_looks_up_what_the_formula_says() {
        let private = [0, 1].map(|index| Private { signal: Signal(index), age: 1, ahead: index });
        let table = Table { output: Signal(9), private: private.into(), entries: (2..6).map(Signal).collect() };
        let mut circuit = Circuit::default();
        let inputs: Vec<Lit> = (0..6).map(|index| circuit.input(Signal(index))).collect();
        let entries = table.entries.iter().copied().zip(inputs[2..].iter().copied()).collect();
        let output = table.looked_up(&mut circuit, &inputs[..2], &entries);
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (lasso, mut simulation) = (random::lasso(&mut rng, 6), Simulation::new(&circuit));
            simulation.step(|signal| u64::from(lasso.value(usize::from(signal == Signal(1)), signal)));
            assert_eq!(simulation.value(output) & 1 == 1, lasso.satisfies(&table.formula()));
        }
    }
}
