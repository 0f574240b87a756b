//! A sketch as a straight-line program, for running a filling on 64 tests in microseconds.

use super::holes::{Filling, is_hole};
use crate::circuit::{Circuit, Lit, Node};
use crate::ltl::Signal;

/// Twice the index of a slot, plus one if negated. Slot 0 is false.
type Operand = u32;

/// What is left of a sketch once its holes are filled.
#[derive(Clone, Default, PartialEq)]
pub struct Code {
    /// The slot that each writes, and its operands.
    gates: Vec<[u32; 3]>,
    latches: Vec<(u32, Operand)>,
    outputs: Vec<Operand>,
}

impl Code {
    pub fn size(&self) -> usize {
        self.gates.len() + self.latches.len()
    }
}

/// Each node of the sketch has the slot of its index.
pub struct Program {
    pub inputs: Vec<(usize, Signal)>,
    holes: Vec<(usize, Signal)>,
    gates: Vec<[u32; 3]>,
    /// For each slot: a latch's next value, or a gate's operands in the code.
    operands: Vec<Option<[Operand; 2]>>,
    latches: Vec<(u32, Operand, bool)>,
    outputs: Vec<Operand>,
    image: Vec<Operand>,
    is_live: Vec<bool>,
    values: Vec<u64>,
    next: Vec<u64>,
}

fn operand(lit: Lit) -> Operand {
    2 * lit.index() as u32 + u32::from(lit.is_negated())
}

fn translated(image: &[Operand], operand: Operand) -> Operand {
    image[operand as usize / 2] ^ (operand & 1)
}

fn fetch(values: &[u64], operand: Operand) -> u64 {
    values[operand as usize / 2] ^ u64::from(operand & 1).wrapping_neg()
}

impl Program {
    pub fn new(circuit: &Circuit, outputs: &[Lit]) -> Program {
        let slots = circuit.nodes().len();
        let mut program = Program {
            inputs: Vec::new(),
            holes: Vec::new(),
            gates: Vec::new(),
            operands: vec![None; slots],
            latches: Vec::new(),
            outputs: outputs.iter().copied().map(operand).collect(),
            image: (0..slots as u32).map(|slot| 2 * slot).collect(),
            is_live: vec![false; slots],
            values: vec![0; slots],
            next: Vec::new(),
        };
        for lit in circuit.cone(outputs.iter().copied(), |_| true) {
            match circuit.node(lit) {
                Node::Input(signal) if is_hole(signal) => program.holes.push((lit.index(), signal)),
                Node::Input(signal) => program.inputs.push((lit.index(), signal)),
                Node::Latch { next, reset } => program.latches.push((lit.index() as u32, operand(next), reset)),
                Node::And(a, b) => program.gates.push([lit.index() as u32, operand(a), operand(b)]),
                Node::False => {}
            }
        }
        // Level by level, the processor can overlap neighbouring gates.
        let mut levels = vec![0; slots];
        for &[slot, a, b] in &program.gates {
            levels[slot as usize] = 1 + u32::max(levels[a as usize / 2], levels[b as usize / 2]);
        }
        program.gates.sort_by_key(|gate| levels[gate[0] as usize]);
        program
    }

    /// Fills the holes, and folds the constants away.
    pub fn compile(&mut self, filling: &Filling, code: &mut Code) {
        let image = &mut self.image[..];
        self.holes.iter().for_each(|&(slot, hole)| image[slot] = filling.contains(hole).into());
        code.gates.clear();
        for &[slot, a, b] in &self.gates {
            let (a, b) = (translated(image, a), translated(image, b));
            let (low, high) = (a.min(b), a.max(b));
            image[slot as usize] = if low > 1 { 2 * slot } else { low * high };
            if low > 1 {
                code.gates.push([slot, a, b]);
                self.operands[slot as usize] = Some([a, b]);
            }
        }
        code.latches.clear();
        code.latches.extend(self.latches.iter().map(|&(slot, next, _)| (slot, translated(image, next))));
        code.latches.iter().for_each(|&(slot, next)| self.operands[slot as usize] = Some([next, next]));
        code.outputs.clear();
        code.outputs.extend(self.outputs.iter().map(|output| translated(image, *output)));
        self.drop_dead_code(code);
    }

    fn drop_dead_code(&mut self, code: &mut Code) {
        self.is_live.fill(false);
        let mut stack = code.outputs.clone();
        while let Some(operand) = stack.pop() {
            let slot = operand as usize / 2;
            if !std::mem::replace(&mut self.is_live[slot], true)
                && let Some(operands) = self.operands[slot]
            {
                stack.extend(operands);
            }
        }
        code.gates.retain(|gate| self.is_live[gate[0] as usize]);
        code.latches.retain(|latch| self.is_live[latch.0 as usize]);
    }

    pub fn reset(&mut self, code: &Code) {
        self.latches.iter().for_each(|&(slot, _, reset)| self.values[slot as usize] = u64::from(reset).wrapping_neg());
        self.next.clear();
        self.next.extend(code.latches.iter().map(|latch| self.values[latch.0 as usize]));
    }

    /// `letter` has a word for each of the inputs.
    pub fn step(&mut self, code: &Code, letter: &[u64]) {
        let values = &mut self.values[..];
        self.inputs.iter().zip(letter).for_each(|((slot, _), value)| values[*slot] = *value);
        code.latches.iter().zip(&self.next).for_each(|((slot, _), value)| values[*slot as usize] = *value);
        for &[slot, a, b] in &code.gates {
            values[slot as usize] = fetch(values, a) & fetch(values, b);
        }
        self.next.iter_mut().zip(&code.latches).for_each(|(value, (_, next))| *value = fetch(values, *next));
    }

    /// Its value at the last step.
    pub fn output(&self, code: &Code, index: usize) -> u64 {
        fetch(&self.values, code.outputs[index])
    }
}
