//! A machine with holes: registers whose logic is left to the solver.
//!
//! The same code builds the sketch, in which each hole is an input, and the circuit, in which it is a constant.

use super::holes::{FIRST_HOLE, Filling, Holes, Net, Term};
use super::roles::{Connection, Member, Signals};
use crate::circuit::{Circuit, Lit};
use crate::collections::fold_balanced;
use crate::ltl::Signal;
use crate::spec::Semantics;

/// A wider function is a cover even where the shape asks for tables.
const WIDEST_TABLE: usize = 7;
const TERMS_IN_PLACE_OF_A_TABLE: usize = 4;

/// The form of each unknown function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Logic {
    /// A sum of this many products, or its complement. Few runs pin it down, and it takes few gates.
    Cover(usize),
    /// Any function at all.
    Table,
}

/// What a machine is told besides what it reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aid {
    /// The first member of a family has reset values of its own, and no more.
    None,
    /// Whether it is the first member, or an odd one.
    Place,
    /// A counter that it may advance. It tells a process its turn, and points a hub at one member.
    Counter,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// Besides the one behind each output of a Moore machine.
    pub registers: usize,
    pub logic: Logic,
    pub aid: Aid,
}

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Filled(&'a Filling),
    /// A reset value inverts its register's latch, which costs nothing once it is known.
    ForSimulation,
    /// A reset value is shown at the first step only, which costs nothing once the steps are unrolled.
    ForSat,
}

/// Where a process stands in its game.
pub struct Seat<'a> {
    pub member: &'a Member,
    pub process: usize,
    pub processes: usize,
    pub roles: usize,
    pub semantics: Semantics,
}

/// The machine of a process, with its holes filled or else left as inputs.
pub fn machine(seat: &Seat, shape: Shape, form: Form) -> (Circuit, Holes) {
    let next_hole = FIRST_HOLE + seat.member.role as u32;
    Builder {
        circuit: Circuit::default(),
        seat,
        shape,
        form,
        next_hole,
        holes: Holes::default(),
        variables: Vec::new(),
    }
    .build()
}

struct Register {
    net: Net,
    latch: Lit,
    inverted: Lit,
    value: Lit,
}

/// The counter of [`Aid::Counter`].
struct Counter {
    bits: Vec<Lit>,
    period: u64,
}

/// Every member of a role asks for its holes in the same order.
struct Builder<'a> {
    circuit: Circuit,
    seat: &'a Seat<'a>,
    shape: Shape,
    form: Form<'a>,
    next_hole: u32,
    holes: Holes,
    /// What the logic may read.
    variables: Vec<(Lit, Net)>,
}

impl Builder<'_> {
    fn build(mut self) -> (Circuit, Holes) {
        let member = self.seat.member;
        let counter = (self.shape.aid == Aid::Counter).then(|| self.counter());
        self.add_views(counter.as_ref());
        // The member that the counter points at has an output of its own.
        let nets = |port: &Connection| {
            vec![Net::Port(port.bus); 1 + usize::from(counter.is_some() && matches!(port.signals, Signals::Many(_)))]
        };
        let outputs: Vec<Net> = member.writes.iter().flat_map(nets).collect();
        let (registered, direct) =
            outputs.split_at(if self.seat.semantics == Semantics::Moore { outputs.len() } else { 0 });
        let hidden = (0..self.shape.registers).map(|index| Net::Register { role: member.role, index });
        let registers: Vec<Register> = registered.iter().copied().chain(hidden).map(|net| self.register(net)).collect();

        let mut values: Vec<Lit> = registers[..registered.len()].iter().map(|register| register.value).collect();
        values.extend(direct.iter().map(|net| self.function(*net)));
        let values: Vec<Lit> = values.into_iter().map(|value| self.either_polarity(value)).collect();
        self.connect_outputs(&values, counter.as_ref());

        for register in &registers {
            let next = self.function(register.net);
            let next = self.circuit.xor(next, register.inverted);
            self.circuit.set_next(register.latch, next);
        }
        if let Some(counter) = &counter {
            let waits = self.function(Net::None);
            self.advance(counter, !waits);
        }
        (self.circuit, self.holes)
    }

    fn hole(&mut self) -> Signal {
        self.next_hole += self.seat.roles as u32;
        Signal(self.next_hole)
    }

    fn switch(&mut self) -> Lit {
        let hole = self.hole();
        self.holes.switches.push(hole);
        self.value(hole)
    }

    fn value(&mut self, hole: Signal) -> Lit {
        match self.form {
            Form::Filled(filling) => Lit::constant(filling.contains(hole)),
            _ => self.circuit.input(hole),
        }
    }

    fn either_polarity(&mut self, lit: Lit) -> Lit {
        let negate = self.switch();
        self.circuit.xor(lit, negate)
    }

    fn register(&mut self, net: Net) -> Register {
        let common = self.switch();
        let first_differs = if self.seat.member.is_in_family { self.switch() } else { Lit::FALSE };
        let reset = if self.seat.member.place == 0 { self.circuit.xor(common, first_differs) } else { common };
        let latch = self.circuit.latch(false);
        let (value, inverted) = match self.form {
            Form::ForSat => {
                let has_begun = self.circuit.since_step(1);
                (self.circuit.ite(has_begun, latch, reset), Lit::FALSE)
            }
            _ => (self.circuit.xor(latch, reset), reset),
        };
        self.variables.push((value, net));
        Register { net, latch, inverted, value }
    }

    /// What the logic sees of the world.
    fn add_views(&mut self, counter: Option<&Counter>) {
        let member = self.seat.member;
        for port in &member.reads {
            let views = match &port.signals {
                Signals::One(signal) => {
                    let boundary = if member.has_boundaries { self.switch() } else { Lit::FALSE };
                    vec![signal.map_or(boundary, |signal| self.circuit.input(signal))]
                }
                Signals::Many(signals) => {
                    let lits: Vec<Lit> = signals.iter().map(|signal| self.circuit.input(*signal)).collect();
                    let third = match counter {
                        Some(counter) => self.pointed_at(counter, &lits),
                        None => fold_balanced(lits.clone(), |a, b| self.circuit.xor(a, b)).unwrap_or(Lit::FALSE),
                    };
                    vec![self.circuit.all(lits.clone()), self.circuit.any(lits), third]
                }
            };
            self.variables.extend(views.into_iter().map(|view| (view, Net::Port(port.bus))));
        }
        if self.shape.aid == Aid::Place && member.is_in_family {
            self.variables.extend([member.place == 0, member.place % 2 == 1].map(|it| (Lit::constant(it), Net::None)));
        }
        if let Some(counter) = counter {
            let turn = if self.widest_port().is_some() { 0 } else { self.seat.process };
            let has_turn = self.circuit.equals(&counter.bits, turn as u64);
            self.variables.push((has_turn, Net::None));
        }
    }

    fn connect_outputs(&mut self, values: &[Lit], counter: Option<&Counter>) {
        let mut values = values.iter().copied();
        let mut value = || values.next().expect("each port has its values");
        for port in &self.seat.member.writes {
            match (&port.signals, counter) {
                (Signals::One(signal), _) => self.circuit.outputs.extend(signal.zip(Some(value()))),
                (Signals::Many(signals), None) => {
                    let to_all = value();
                    self.circuit.outputs.extend(signals.iter().map(|signal| (*signal, to_all)));
                }
                (Signals::Many(signals), Some(counter)) => {
                    let (to_one, to_the_others) = (value(), value());
                    for (signal, place) in signals.iter().zip(0..) {
                        let is_the_one = self.circuit.equals(&counter.bits, place);
                        let lit = self.circuit.ite(is_the_one, to_one, to_the_others);
                        self.circuit.outputs.push((*signal, lit));
                    }
                }
            }
        }
    }

    /// A hub has ports of a width that grows with the game.
    fn widest_port(&self) -> Option<usize> {
        let width =
            |port: &Connection| if let Signals::Many(signals) = &port.signals { Some(signals.len()) } else { None };
        self.seat.member.reads.iter().chain(&self.seat.member.writes).filter_map(width).max()
    }

    fn counter(&mut self) -> Counter {
        let period = self.widest_port().unwrap_or(self.seat.processes).max(1) as u64;
        let bits = (0..period.next_power_of_two().ilog2()).map(|_| self.circuit.latch(false)).collect();
        Counter { bits, period }
    }

    fn pointed_at(&mut self, counter: &Counter, lits: &[Lit]) -> Lit {
        let mut level = lits.to_vec();
        for bit in &counter.bits {
            level = level.chunks(2).map(|pair| self.circuit.ite(*bit, pair[pair.len() - 1], pair[0])).collect();
        }
        level.first().copied().unwrap_or(Lit::FALSE)
    }

    fn advance(&mut self, Counter { bits, period }: &Counter, enable: Lit) {
        let ones_of_the_last = (0..bits.len()).filter(|place| (period - 1) >> place & 1 == 1).map(|place| bits[place]);
        let wraps = self.circuit.all(ones_of_the_last.chain([enable, Lit::constant(!period.is_power_of_two())]));
        let mut carry = enable;
        for &bit in bits {
            let sum = self.circuit.xor(bit, carry);
            let next = self.circuit.and(sum, !wraps);
            self.circuit.set_next(bit, next);
            carry = self.circuit.and(bit, carry);
        }
    }

    fn function(&mut self, drives: Net) -> Lit {
        let variables: Vec<Lit> = self.variables.iter().map(|(lit, _)| *lit).collect();
        match self.shape.logic {
            Logic::Table if variables.len() <= WIDEST_TABLE => self.table(&variables),
            Logic::Table => self.cover(drives, TERMS_IN_PLACE_OF_A_TABLE),
            Logic::Cover(terms) => self.cover(drives, terms),
        }
    }

    fn table(&mut self, variables: &[Lit]) -> Lit {
        let Some((last, others)) = variables.split_last() else { return self.switch() };
        let (low, high) = (self.table(others), self.table(others));
        self.circuit.ite(*last, high, low)
    }

    /// With all holes false this is false, and each true hole adds a term or a literal.
    fn cover(&mut self, drives: Net, terms: usize) -> Lit {
        let function = self.holes.terms.len();
        let terms: Vec<Lit> = (0..terms).map(|_| self.term(function, drives)).collect();
        self.circuit.any(terms)
    }

    fn term(&mut self, function: usize, drives: Net) -> Lit {
        let (variables, reads): (Vec<Lit>, Vec<Net>) = self.variables.iter().copied().unzip();
        let (present, literals) = (self.hole(), variables.iter().map(|_| [self.hole(), self.hole()]).collect());
        let term = Term { role: self.seat.member.role, function, drives, reads, present, literals };
        let mut factors = vec![self.value(term.present)];
        for (variable, holes) in variables.iter().zip(&term.literals) {
            let [positive, negative] = holes.map(|hole| self.value(hole));
            factors.push(self.circuit.ite(*variable, !negative, !positive));
        }
        self.holes.terms.push(term);
        self.circuit.all(factors)
    }
}
