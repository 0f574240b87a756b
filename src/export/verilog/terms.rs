//! From gates back to expressions, with `|`, `^`, `?:` and `==`. What is shared or long becomes a wire.

use super::control::Value;
use super::interface::Interface;
use super::registers::Register;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};

/// An expression with more names than this is cut into wires.
const MOST_NAMES: usize = 8;

#[derive(Clone)]
enum Term {
    Name {
        text: String,
        negated: bool,
    },
    Equals {
        register: String,
        value: String,
        negated: bool,
    },
    /// A conjunction if true, and else a disjunction.
    Junction(bool, Vec<Term>),
    Xor(Box<[Term; 2]>),
    Choice(Box<[Term; 3]>),
}

impl Term {
    fn name(text: String) -> Term {
        Term::Name { text, negated: false }
    }

    fn negated_if(self, negate: bool) -> Term {
        match self {
            _ if !negate => self,
            Term::Name { text, negated } => Term::Name { text, negated: !negated },
            Term::Equals { register, value, negated } => Term::Equals { register, value, negated: !negated },
            Term::Junction(all, parts) => {
                Term::Junction(!all, parts.into_iter().map(|it| it.negated_if(true)).collect())
            }
            Term::Xor(parts) => match *parts {
                [left @ Term::Name { negated: true, .. }, right] | [right, left] => {
                    Term::Xor([left.negated_if(true), right].into())
                }
            },
            Term::Choice(parts) => {
                let [condition, then, otherwise] = *parts;
                Term::Choice([condition, then.negated_if(true), otherwise.negated_if(true)].into())
            }
        }
    }

    fn junction(all: bool, parts: impl IntoIterator<Item = Term>) -> Term {
        let flat = |part| match part {
            Term::Junction(same, inner) if same == all => inner,
            other => vec![other],
        };
        let mut parts: Vec<Term> = parts.into_iter().flat_map(flat).collect();
        if parts.len() == 1 { parts.remove(0) } else { Term::Junction(all, parts) }
    }

    fn names(&self) -> usize {
        match self {
            Term::Name { .. } | Term::Equals { .. } => 1,
            Term::Junction(_, parts) => parts.iter().map(Term::names).sum(),
            Term::Xor(parts) => parts.iter().map(Term::names).sum(),
            Term::Choice(parts) => parts.iter().map(Term::names).sum(),
        }
    }

    fn text(&self) -> String {
        let joined = |parts: &[Term], operator| parts.iter().map(Term::operand).collect::<Vec<_>>().join(operator);
        match self {
            Term::Name { text, negated } => format!("{}{text}", if *negated { "~" } else { "" }),
            Term::Equals { register, value, negated } => {
                format!("{register} {} {value}", if *negated { "!=" } else { "==" })
            }
            Term::Junction(all, parts) if parts.is_empty() => format!("1'b{}", u8::from(*all)),
            Term::Junction(all, parts) => joined(parts, if *all { " & " } else { " | " }),
            Term::Xor(parts) => joined(&parts[..], " ^ "),
            Term::Choice(parts) => format!("{} ? {}", parts[0].operand(), joined(&parts[1..], " : ")),
        }
    }

    fn operand(&self) -> String {
        if matches!(self, Term::Name { .. }) || self.names() == 0 { self.text() } else { format!("({})", self.text()) }
    }
}

/// What a gate is, seen with the gates just below it.
enum Shape {
    Leaf,
    /// A register holds this value.
    Equals(usize, u64),
    And([Lit; 2]),
    Xor([Lit; 2]),
    Choice([Lit; 3]),
}

impl Shape {
    fn operands(&self) -> &[Lit] {
        match self {
            Shape::Leaf | Shape::Equals(..) => &[],
            Shape::And(operands) | Shape::Xor(operands) => operands,
            Shape::Choice(operands) => operands,
        }
    }
}

pub struct Terms<'a, 'spec> {
    pub interface: &'a mut Interface<'spec>,
    circuit: &'a Circuit,
    registers: &'a [Register],
    /// The register of each latch, and its place there.
    places: Map<Lit, (usize, usize)>,
    shapes: Vec<Shape>,
    /// How often each node is still to be written.
    uses: Vec<usize>,
    known: Map<Lit, Term>,
    read: Set<Lit>,
    wires: String,
    wire_count: usize,
}

impl<'a, 'spec> Terms<'a, 'spec> {
    /// `roots` are all that will be asked for, with repeats.
    pub fn new(
        circuit: &'a Circuit,
        roots: &[Lit],
        registers: &'a [Register],
        interface: &'a mut Interface<'spec>,
    ) -> Self {
        let bits = |(index, register): (usize, &'a Register)| {
            (0..).zip(&register.bits).map(move |(place, bit)| (*bit, (index, place)))
        };
        let places: Map<Lit, (usize, usize)> = registers.iter().enumerate().flat_map(bits).collect();
        let shapes = shapes(circuit, registers, &places);
        let mut uses = vec![0; shapes.len()];
        roots.iter().for_each(|root| uses[root.index()] += 1);
        for (node, shape) in shapes.iter().enumerate().rev() {
            if uses[node] > 0 {
                shape.operands().iter().for_each(|operand| uses[operand.index()] += 1);
            }
        }
        let (known, read, wires, wire_count) = Default::default();
        Terms { interface, circuit, registers, places, shapes, uses, known, read, wires, wire_count }
    }

    /// The wires that the expressions since the last call need.
    pub fn take_wires(&mut self) -> String {
        std::mem::take(&mut self.wires)
    }

    pub fn note_read(&mut self, register: &Register) {
        self.read.extend(&register.bits);
    }

    pub fn expression(&mut self, root: Lit) -> String {
        self.term(root).text()
    }

    /// Whether a register is in one of `states`.
    pub fn is_in(&mut self, register: usize, states: &[u64]) -> String {
        self.membership(register, states).text()
    }

    fn membership(&mut self, register: usize, states: &[u64]) -> Term {
        let register = &self.registers[register];
        self.note_read(register);
        let equals = |state: &u64| Term::Equals {
            register: register.name.clone(),
            value: register.constant(*state),
            negated: false,
        };
        Term::junction(false, states.iter().map(equals))
    }

    /// What follows `=`: a space and an expression, or a line for each case.
    pub fn value(&mut self, value: &Value, indent: &str) -> String {
        let (group, arms) = match value {
            Value::Plain(lit) => return format!(" {}", self.expression(*lit)),
            Value::ByState { group, arms } => (*group, arms),
        };
        match &arms[..] {
            [(states, Lit::TRUE), (_, Lit::FALSE)] => format!(" {}", self.is_in(group, states)),
            [(states, Lit::FALSE), (_, Lit::TRUE)] => {
                format!(" {}", self.membership(group, states).negated_if(true).text())
            }
            [(states, then), (_, otherwise)] => {
                format!(
                    " {} ? {} : {}",
                    self.is_in(group, states),
                    self.term(*then).operand(),
                    self.term(*otherwise).operand()
                )
            }
            _ => {
                let line = |(place, (states, lit)): (usize, &(Vec<u64>, Lit))| match place + 1 < arms.len() {
                    true => format!("\n{indent}{} ? {} :", self.is_in(group, states), self.term(*lit).operand()),
                    false => format!("\n{indent}{}", self.term(*lit).operand()),
                };
                arms.iter().enumerate().map(line).collect()
            }
        }
    }

    fn term(&mut self, root: Lit) -> Term {
        let mut wanted = vec![root.positive()];
        while let Some(&lit) = wanted.last() {
            let operands = self.shapes[lit.index()].operands();
            let missing = operands.iter().map(|operand| operand.positive()).find(|it| !self.known.contains_key(it));
            match missing {
                _ if self.known.contains_key(&lit) => _ = wanted.pop(),
                Some(operand) => wanted.push(operand),
                None => {
                    let term = self.build(lit);
                    self.known.insert(lit, term);
                }
            }
        }
        self.known[&root.positive()].clone().negated_if(root.is_negated())
    }

    /// The terms of its operands are known.
    fn build(&mut self, lit: Lit) -> Term {
        let of = |operand: Lit| self.known[&operand.positive()].clone().negated_if(operand.is_negated());
        let term = match self.shapes[lit.index()] {
            Shape::Leaf => return self.leaf(lit),
            Shape::Equals(register, value) => return self.membership(register, &[value]),
            Shape::And(operands) => Term::junction(true, operands.map(of)),
            Shape::Xor(operands) => Term::Xor(operands.map(of).into()),
            Shape::Choice(operands) => Term::Choice(operands.map(of).into()),
        };
        let names = term.names();
        if names <= 2 || names < MOST_NAMES && self.uses[lit.index()] == 1 {
            return term;
        }
        self.wire_count += 1;
        let text = self.interface.fresh(&format!("t{}", self.wire_count));
        // Of a wire and its complement, declare the one with fewer negations.
        let complement = term.clone().negated_if(true).text();
        let plain = term.text();
        let negated = complement.matches('~').count() < plain.matches('~').count();
        self.wires += &format!("  wire {text} = {};\n", if negated { complement } else { plain });
        Term::Name { text, negated }
    }

    fn leaf(&mut self, lit: Lit) -> Term {
        self.read.insert(lit);
        self.name_of(lit).map_or(Term::Junction(false, Vec::new()), Term::name)
    }

    /// `None` unless it is an input or a latch.
    fn name_of(&self, lit: Lit) -> Option<String> {
        if let Node::Input(signal) = self.circuit.node(lit) {
            return Some(self.interface.select(&[signal]));
        }
        let (register, place) = self.places.get(&lit)?;
        let Register { name, bits, .. } = &self.registers[*register];
        Some(if bits.len() == 1 { name.clone() } else { format!("{name}[{place}]") })
    }

    /// Gathers the ports and registers that nothing has read, and the clock and reset if there is no register.
    pub fn unused(self, is_clocked: bool) -> String {
        let idle = [&self.interface.clock, &self.interface.reset].into_iter().filter(|_| !is_clocked).cloned();
        let unread =
            self.circuit.nodes().filter(|(lit, _)| !self.read.contains(lit)).filter_map(|(lit, _)| self.name_of(lit));
        sink(idle.chain(unread).collect(), self.interface)
    }
}

/// Tells linters that these are left unread on purpose.
pub fn sink(names: Vec<String>, interface: &mut Interface) -> String {
    if names.is_empty() {
        return String::new();
    }
    let lines: Vec<String> = names.chunks(MOST_NAMES).map(|line| line.join(", ")).collect();
    format!("\n  wire {} = &{{1'b0, {}}};\n", interface.fresh("unused"), lines.join(",\n    "))
}

fn shapes(circuit: &Circuit, registers: &[Register], places: &Map<Lit, (usize, usize)>) -> Vec<Shape> {
    // For a conjunction of bits of one register: the register, which bits, and their values.
    let mut cubes: Map<Lit, (usize, u64, u64)> = Map::default();
    for (latch, &(register, place)) in places.iter().filter(|(_, (register, _))| registers[*register].bits.len() > 1) {
        cubes.extend([(*latch, (register, 1 << place, 1 << place)), (!*latch, (register, 1 << place, 0))]);
    }
    let shape = |(lit, node): (Lit, Node)| {
        let Node::And(a, b) = node else { return Shape::Leaf };
        if let (Some(&left), Some(&right)) = (cubes.get(&a), cubes.get(&b))
            && left.0 == right.0
            && left.1 & right.1 == 0
        {
            let (register, bits, value) = (left.0, left.1 | right.1, left.2 | right.2);
            cubes.insert(lit, (register, bits, value));
            if bits.count_ones() as usize == registers[register].bits.len() {
                return Shape::Equals(register, value);
            }
        }
        choice(circuit, a, b).unwrap_or(Shape::And([a, b]))
    };
    circuit.nodes().map(shape).collect()
}

/// ¬(c ∧ x) ∧ ¬(¬c ∧ y) is c ? ¬x : ¬y.
fn choice(circuit: &Circuit, a: Lit, b: Lit) -> Option<Shape> {
    let both_ways = |lit: Lit| match circuit.node(lit) {
        Node::And(first, second) if lit.is_negated() => Some([(first, second), (second, first)]),
        _ => None,
    };
    let (left, right) = (both_ways(a)?, both_ways(b)?);
    let mut pairs = left.into_iter().flat_map(|left| right.map(|right| (left, right)));
    let ((condition, x), (_, y)) = pairs.find(|(left, right)| left.0 == !right.0)?;
    let (then, otherwise) = if condition.is_negated() { (!y, !x) } else { (!x, !y) };
    Some(if then == !otherwise {
        Shape::Xor([condition.positive(), otherwise])
    } else {
        Shape::Choice([condition.positive(), then, otherwise])
    })
}
