//! The search of IC3, in the form of Eén, Mishchenko and Brayton. It may be stopped at any question to the solver.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bitvec::vec::BitVec;

use super::frames::{Cube, Frames};
use super::step::{Predecessors, Step};
use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;
use crate::sat::{EVERY_FRAME, Frame};
use crate::verify::cone::Cone;
use crate::verify::product::letter;

/// How many predecessors may be blocked for the sake of dropping one literal (Hassan, Bradley and Somenzi).
const DETOURS: usize = 3;

/// States that lead to a bad one.
struct Obligation {
    cube: Cube,
    /// On these inputs they step into the cube of `successor`, or without one they are bad.
    high_inputs: Vec<Signal>,
    successor: Option<usize>,
}

pub struct Search {
    step: Step,
    frames: Frames,
    obligations: Vec<Obligation>,
    /// The obligations to exclude from a frame: the earliest frame first, and then the newest.
    queue: BinaryHeap<(Reverse<Frame>, usize)>,
    /// While lemmas are being moved on, the frame that this has come to.
    moving: Option<Frame>,
    /// By latch: how often it has been in recent lemmas.
    activity: Vec<f32>,
    increment: f32,
}

impl Search {
    /// `circuit` is that of `cone`, or has more.
    pub fn new(circuit: Circuit, cone: &Cone) -> Search {
        let (obligations, queue, activity) = Default::default();
        let step = Step::new(circuit, cone);
        Search { step, frames: Frames::new(), obligations, queue, moving: None, activity, increment: 1.0 }
    }

    /// Latches and gates may be added between two searches.
    pub fn circuit(&mut self) -> &mut Circuit {
        &mut self.step.sat.gates
    }

    /// Cubes that are known to be unreachable.
    pub fn unreachable(&self) -> impl Iterator<Item = &[Lit]> {
        self.frames.unreachable()
    }

    /// The inputs on a way whose last step makes `bad` true, if there is one.
    pub fn way_to(&mut self, bad: Lit) -> Option<Vec<BitVec>> {
        self.activity.resize(self.step.sat.gates.nodes().len(), 0.0);
        loop {
            if self.moving.is_some() {
                if self.move_lemmas_on() {
                    return None;
                }
            } else if let Some(&(Reverse(frame), index)) = self.queue.peek() {
                if self.step.has_reset(&self.obligations[index].cube.lits) {
                    self.queue.clear();
                    let way = std::iter::successors(Some(index), |index| self.obligations[*index].successor);
                    return Some(way.map(|index| letter(self.obligations[index].high_inputs.clone())).collect());
                }
                self.discharge(frame, index);
            } else if self.step.sat.solve(self.frames.last(), &[bad], &[]) {
                let states = self.step.widened([bad]);
                self.obligations.clear();
                self.oblige(states, self.frames.last(), None);
            } else if self.step.sat.solve(EVERY_FRAME, &[bad], &[]) {
                self.frames.open_next();
                self.moving = Some(1);
            } else {
                return None;
            }
        }
    }

    fn oblige(&mut self, states: Predecessors, frame: Frame, successor: Option<usize>) {
        self.queue.push((Reverse(frame), self.obligations.len()));
        let Predecessors { latches, high_inputs } = states;
        self.obligations.push(Obligation { cube: Cube::new(latches), high_inputs, successor });
    }

    /// Excludes the first obligation from its frame, or finds a predecessor to exclude first.
    fn discharge(&mut self, frame: Frame, index: usize) {
        let cube = self.obligations[index].cube.clone();
        let excluded_until = match self.frames.excluding(&cube, frame) {
            Some(until) => until,
            None => match self.step.blocks(frame - 1, &self.by_activity(cube.lits.clone())) {
                Some(core) => self.learn(core, frame, DETOURS),
                None => {
                    let states = self.predecessors(&cube.lits);
                    return self.oblige(states, frame - 1, Some(index));
                }
            },
        };
        self.queue.pop();
        if excluded_until < self.frames.last() {
            self.queue.push((Reverse(excluded_until + 1), index));
        }
    }

    fn predecessors(&mut self, cube: &[Lit]) -> Predecessors {
        let later: Vec<Lit> = cube.iter().map(|lit| self.step.next(*lit)).collect();
        self.step.widened(later)
    }

    /// The most active first.
    fn by_activity(&self, mut lits: Vec<Lit>) -> Vec<Lit> {
        lits.sort_by(|a, b| self.activity[b.index()].total_cmp(&self.activity[a.index()]));
        lits
    }

    /// Makes a lemma of a cube that is blocked at `frame`. Returns the latest frame at which that holds.
    fn learn(&mut self, cube: Vec<Lit>, mut frame: Frame, detours: usize) -> Frame {
        let mut cube = self.generalised(cube, frame, detours);
        while frame <= self.frames.last() {
            let is_last = frame == self.frames.last();
            let Some(core) = self.step.blocks(if is_last { EVERY_FRAME } else { frame }, &cube) else { break };
            (cube, frame) = (core, if is_last { EVERY_FRAME } else { frame + 1 });
        }
        self.bump(&cube);
        self.frames.add(&mut self.step.sat, Cube::new(cube), frame);
        frame
    }

    fn bump(&mut self, cube: &[Lit]) {
        cube.iter().for_each(|lit| self.activity[lit.index()] += self.increment);
        self.increment *= 1.01;
        if self.increment > 1e20 {
            self.activity.iter_mut().for_each(|activity| *activity /= 1e20);
            self.increment /= 1e20;
        }
    }

    /// Drops literals, the least active first, for as long as the cube stays blocked at `frame`.
    fn generalised(&mut self, cube: Vec<Lit>, frame: Frame, detours: usize) -> Vec<Lit> {
        // A lemma of the frame before is the best guess, since frames have to become equal.
        let parent = self.frames.parent(&Cube::new(cube.clone()), frame - 1).map(|parent| parent.lits.clone());
        let mut cube = self.by_activity(cube);
        if let Some(parent) = parent.filter(|parent| parent.len() < cube.len()) {
            if let Some(core) = self.step.blocks(frame - 1, &parent) {
                return core;
            }
            cube.sort_by_key(|lit| !parent.contains(lit));
        }
        let mut needed = Vec::new();
        while let Some(&lit) = cube.iter().rev().find(|lit| !needed.contains(*lit)) {
            let shorter = cube.iter().copied().filter(|other| *other != lit).collect();
            match self.blocked_part(shorter, frame, &needed, detours) {
                Some(blocked) => cube = blocked,
                None => needed.push(lit),
            }
        }
        cube
    }

    /// Some literals of `cube` that are blocked at `frame`. A predecessor is blocked too, or else taken into the cube.
    fn blocked_part(
        &mut self,
        mut cube: Vec<Lit>,
        frame: Frame,
        needed: &[Lit],
        mut detours: usize,
    ) -> Option<Vec<Lit>> {
        loop {
            if self.step.has_reset(&cube) {
                return None;
            }
            if let Some(core) = self.step.blocks(frame - 1, &cube) {
                return Some(core);
            }
            let (common, lost): (Vec<Lit>, Vec<Lit>) =
                cube.iter().partition(|lit| self.step.sat.value(**lit) == Some(true));
            if detours > 0 && frame > 1 {
                detours -= 1;
                let before = self.predecessors(&cube).latches;
                if !self.step.has_reset(&before)
                    && let Some(core) = self.step.blocks(frame - 2, &self.by_activity(before))
                {
                    self.learn(core, frame - 1, 0);
                    continue;
                }
            }
            if lost.iter().any(|lit| needed.contains(lit)) {
                return None;
            }
            cube = common;
        }
    }

    /// Moves each lemma to the latest frame at which it holds. Returns whether two frames have become equal.
    fn move_lemmas_on(&mut self) -> bool {
        while let Some(frame) = self.moving.filter(|frame| *frame < self.frames.last()) {
            let mut from = 0;
            while let Some((place, cube)) = self.frames.untried(frame, from) {
                from = place;
                match self.step.blocks(frame, &cube.lits) {
                    None => self.frames.mark_stuck(frame, place),
                    Some(core) if core.len() == cube.lits.len() => {
                        self.frames.move_on(&mut self.step.sat, frame, place)
                    }
                    Some(core) => {
                        self.frames.add(&mut self.step.sat, Cube::new(core), frame + 1);
                        from = 0;
                    }
                }
            }
            if self.frames.is_empty(frame) {
                self.frames.settle_after(&mut self.step.sat, frame);
                return true;
            }
            self.moving = Some(frame + 1);
        }
        self.moving = None;
        false
    }
}
