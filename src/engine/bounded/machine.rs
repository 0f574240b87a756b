//! One process as an unknown machine: tables of SAT variables, with a row for each letter that a run has met.

use bitvec::vec::BitVec;

use super::learn::decision_tree;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, distinct};
use crate::ltl::Signal;
use crate::sat::Sat;
use crate::spec::Semantics;

/// A lookup in rows costs clauses for every value of the bits of its key that the solver chooses.
pub const MOST_OPEN_BITS: usize = 8;

/// The bound on a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub states: usize,
    /// How many past letters the outputs see besides the state: those that a guarantee mentions, and the others.
    /// A shift register costs the solver no search.
    pub windows: [usize; 2],
}

/// Where a machine stands in a run.
#[derive(Clone)]
pub struct Configuration {
    /// One literal for each state, of which exactly one holds.
    pub state: Vec<Lit>,
    /// The letters in the window, the latest first.
    past: Vec<Lit>,
}

impl Configuration {
    /// For a machine without a window.
    pub fn in_state(number: usize, states: usize) -> Configuration {
        Configuration { state: (0..states).map(|other| Lit::constant(other == number)).collect(), past: Vec::new() }
    }

    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        self.state.iter().chain(&self.past).copied()
    }
}

/// A state and a key.
type Question = (Vec<Lit>, Vec<Lit>);

/// An unknown function from a state and a key to `width` bits.
struct Table {
    width: usize,
    one_hot: bool,
    /// For each value of the key, the bits for each state.
    rows: Map<BitVec, Vec<Vec<Lit>>>,
    /// The result for each state and key asked for. Runs share what they have in common through it.
    lookups: Map<Question, Vec<Lit>>,
    /// The questions with too many open bits for rows.
    wide: Vec<Question>,
}

impl Table {
    fn new(width: usize, one_hot: bool) -> Table {
        Table { width, one_hot, rows: Map::default(), lookups: Map::default(), wide: Vec::new() }
    }

    /// The result, and whether it was asked for the first time.
    fn look_up(&mut self, sat: &mut Sat, state: &[Lit], key: &[Lit]) -> (Vec<Lit>, bool) {
        let question = (state.to_vec(), key.to_vec());
        if let Some(result) = self.lookups.get(&question) {
            return (result.clone(), false);
        }
        let open = distinct(key.iter().filter(|lit| !lit.is_const()).map(|lit| lit.positive()));
        let is_wide = open.len() > MOST_OPEN_BITS;
        let result = if is_wide { entry(sat, self.width, self.one_hot) } else { self.in_rows(sat, state, key, &open) };
        let unrelated: Vec<&Question> =
            if is_wide { self.lookups.keys().collect() } else { self.wide.iter().collect() };
        for other in unrelated {
            require_agreement(sat, (&question, &result), (other, &self.lookups[other]));
        }
        self.wide.extend(is_wide.then(|| question.clone()));
        self.lookups.insert(question, result.clone());
        (result, true)
    }

    /// The result in the row that the `open` bits of the key select.
    fn in_rows(&mut self, sat: &mut Sat, state: &[Lit], key: &[Lit], open: &[Lit]) -> Vec<Lit> {
        let entry = |sat: &mut Sat| entry(sat, self.width, self.one_hot);
        let known = state.iter().position(|lit| *lit == Lit::TRUE).filter(|_| open.is_empty());
        let result = if known.is_some() { Vec::new() } else { entry(sat) };
        for case in 0..1usize << open.len() {
            // The literals that hold unless the key has this value.
            let other: Vec<Lit> = open.iter().enumerate().map(|(i, lit)| lit.negated_if(case >> i & 1 == 1)).collect();
            let value = key.iter().map(|&lit| lit == Lit::TRUE || other.contains(&!lit)).collect();
            let row = self.rows.entry(value).or_insert_with(|| state.iter().map(|_| entry(sat)).collect());
            if let Some(number) = known {
                return row[number].clone();
            }
            for (&here, bits) in state.iter().zip(row.iter()) {
                for (&bit, &out) in bits.iter().zip(&result) {
                    sat.require(other.iter().copied().chain([!here, !bit, out]));
                    sat.require(other.iter().copied().chain([!here, bit, !out]));
                }
            }
        }
        result
    }

    /// Functions of `leaves`, the state's binary code and then the key, that agree with the model on all lookups.
    fn functions(&self, sat: &Sat, circuit: &mut Circuit, leaves: &[Lit]) -> Vec<Lit> {
        let mut samples: Map<BitVec, BitVec> = Map::default();
        for ((state, key), result) in &self.lookups {
            let mut point = binary(sat, state);
            point.extend(key.iter().map(|lit| sat.value(*lit)));
            samples.entry(point).or_insert_with(|| if self.one_hot { binary(sat, result) } else { sat.values(result) });
        }
        let function = |bit: usize| {
            let column: Vec<_> = samples.iter().map(|(point, result)| (point, result[bit])).collect();
            decision_tree(circuit, leaves, &column)
        };
        (0..if self.one_hot { code_length(self.width) } else { self.width }).map(function).collect()
    }
}

fn entry(sat: &mut Sat, width: usize, one_hot: bool) -> Vec<Lit> {
    let bits = sat.variables(width);
    if one_hot {
        sat.require_exactly_one(&bits);
    }
    bits
}

/// Ackermann's constraint: equal questions have equal results.
fn require_agreement(sat: &mut Sat, one: (&Question, &[Lit]), other: (&Question, &[Lit])) {
    let [mine, theirs] = [one, other].map(|((state, key), _)| state.iter().chain(key));
    let differences: Vec<Lit> = mine.zip(theirs).map(|(a, b)| sat.gates.xor(*a, *b)).collect();
    let differ = sat.gates.any(differences);
    for (&a, &b) in one.1.iter().zip(other.1) {
        sat.require([differ, !a, b]);
        sat.require([differ, a, !b]);
    }
}

fn code_length(states: usize) -> usize {
    states.next_power_of_two().ilog2() as usize
}

fn binary(sat: &Sat, one_hot: &[Lit]) -> BitVec {
    let number = one_hot.iter().position(|lit| sat.value(*lit)).unwrap_or(0);
    (0..code_length(one_hot.len())).map(|bit| number >> bit & 1 == 1).collect()
}

pub struct Machine {
    reads: Vec<Signal>,
    /// Grouped like the windows.
    writes: [(Vec<Signal>, Table); 2],
    size: Size,
    semantics: Semantics,
    transitions: Table,
    /// For each state, whether a step encoded so far has entered it. Empty once the numbering is settled.
    entered: Vec<Lit>,
}

impl Machine {
    pub fn new(reads: Vec<Signal>, writes: [Vec<Signal>; 2], size: Size, semantics: Semantics) -> Machine {
        let writes = writes.map(|signals| (signals.clone(), Table::new(signals.len(), false)));
        let (transitions, entered) = (Table::new(size.states, true), Configuration::in_state(0, size.states).state);
        Machine { reads, writes, size, semantics, transitions, entered }
    }

    pub fn initial(&self) -> Configuration {
        Configuration { past: vec![Lit::FALSE; self.window_bits()], ..Configuration::in_state(0, self.size.states) }
    }

    fn window_bits(&self) -> usize {
        self.size.windows[0].max(self.size.windows[1]) * self.reads.len()
    }

    /// What outputs with this `window` depend on besides the state.
    fn view(&self, window: usize, past: &[Lit], now: &[Lit]) -> Vec<Lit> {
        [&past[..window * self.reads.len()], if self.semantics == Semantics::Mealy { now } else { &[] }].concat()
    }

    fn read(&self, letter: &[Lit]) -> Vec<Lit> {
        self.reads.iter().map(|signal| letter[signal.index()]).collect()
    }

    /// Fills in this machine's outputs in `letter`, which is indexed by signal.
    pub fn write(&mut self, sat: &mut Sat, at: &Configuration, letter: &mut [Lit]) {
        let keys = self.size.windows.map(|window| self.view(window, &at.past, &self.read(letter)));
        for ((signals, table), key) in self.writes.iter_mut().zip(keys).filter(|((it, _), _)| !it.is_empty()) {
            let (values, _) = table.look_up(sat, &at.state, &key);
            signals.iter().zip(values).for_each(|(signal, value)| letter[signal.index()] = value);
        }
    }

    pub fn step(&mut self, sat: &mut Sat, at: &Configuration, letter: &[Lit]) -> Configuration {
        let read = self.read(letter);
        let past = read.iter().chain(&at.past).copied().take(self.window_bits()).collect();
        if self.size.states == 1 {
            return Configuration { state: at.state.clone(), past };
        }
        let (state, is_new) = self.transitions.look_up(sat, &at.state, &read);
        if is_new && !self.entered.is_empty() {
            self.break_symmetry(sat, &state);
        }
        Configuration { state, past }
    }

    /// States are numbered in the order in which the encoded steps first enter them.
    fn break_symmetry(&mut self, sat: &mut Sat, state: &[Lit]) {
        (1..state.len()).for_each(|number| sat.require([!state[number], self.entered[number - 1]]));
        self.entered.iter_mut().zip(state).for_each(|(entered, now)| *entered = sat.gates.or(*entered, *now));
    }

    /// Encodes every transition, so that the states are numbered as a breadth-first search meets them. Unreachable
    /// states come last and lead to the first.
    pub fn number_breadth_first(&mut self, sat: &mut Sat) {
        for number in 0..self.size.states {
            let (here, is_reachable) = (Configuration::in_state(number, self.size.states), self.entered[number]);
            for letter in 0..1usize << self.reads.len() {
                let key: Vec<Lit> = (0..self.reads.len()).map(|bit| Lit::constant(letter >> bit & 1 == 1)).collect();
                let (next, _) = self.transitions.look_up(sat, &here.state, &key);
                sat.require([is_reachable, next[0]]);
                self.break_symmetry(sat, &next);
            }
        }
        self.entered.clear();
    }

    /// The machine in the solver's model, with a latch for every bit of its configuration.
    pub fn circuit(&self, sat: &Sat) -> Circuit {
        let mut circuit = Circuit::default();
        let letter: Vec<Lit> = self.reads.iter().map(|signal| circuit.input(*signal)).collect();
        let state: Vec<Lit> = (0..code_length(self.size.states)).map(|_| circuit.latch(false)).collect();
        let next = self.transitions.functions(sat, &mut circuit, &[&state[..], &letter].concat());
        state.iter().zip(next).for_each(|(latch, next)| circuit.set_next(*latch, next));
        let mut past = Vec::new();
        for bit in 0..self.window_bits() {
            past.push(circuit.delayed(letter[bit % letter.len()], 1 + bit / letter.len()));
        }
        for ((signals, table), window) in self.writes.iter().zip(self.size.windows) {
            let values =
                table.functions(sat, &mut circuit, &[state.clone(), self.view(window, &past, &letter)].concat());
            circuit.outputs.extend(signals.iter().copied().zip(values));
        }
        circuit
    }
}
