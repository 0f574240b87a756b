//! The part of a circuit that a query depends on *at the steps that matter*.
//!
//! A flag that shares a wire with a thousand others has them all in its cone. But its reader listens at one step of each
//! round, and the timetable shows that the rest of the sender is switched off then. So the cone stops there, and at the
//! counters, whose place a small automaton takes. That forgets how long the quiet stretches are, which makes the slices
//! of all flags the same circuit.

use std::collections::BTreeSet;

use super::product::Query;
use super::timetable::{Shape, Timetable};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::run;

/// A stretch of more steps than this may last for any finite time.
const EXACT_STEPS: u32 = 2;
/// A slice with more stretches is no simpler than the counters.
const MOST_STRETCHES: usize = 64;
/// A latch whose steps have grown so often is in a loop, and matters at all steps.
const PATIENCE: u32 = 2;

/// Each run of the query's cone has a run here that agrees with it on the query's literals, and is fair if that is.
pub struct Slice {
    pub circuit: Circuit,
    pub query: Query,
    /// The last step of the timetable at which a counter tells it something new.
    pub last_tick: u32,
}

/// A set of steps, as ranges that ascend and do not touch.
#[derive(Clone, Default, PartialEq)]
struct Steps(Vec<(u32, u32)>);

impl FromIterator<(u32, u32)> for Steps {
    fn from_iter<I: IntoIterator<Item = (u32, u32)>>(ranges: I) -> Steps {
        let mut ranges: Vec<(u32, u32)> = ranges.into_iter().filter(|(from, to)| from < to).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|later, earlier| {
            let touch = later.0 <= earlier.1;
            earlier.1 = if touch { earlier.1.max(later.1) } else { earlier.1 };
            touch
        });
        Steps(ranges)
    }
}

/// What a literal is at some steps.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Constant(bool),
    /// The timetable has its value at each.
    Timed,
    Computed,
}

struct Slicer<'a> {
    source: &'a Circuit,
    timetable: &'a Timetable,
    shape: Shape,
    /// The nodes of the slice, each with the steps at which it must be right and how often those have grown.
    needs: Map<Lit, (Steps, u32)>,
    /// Those whose operands do not know yet.
    grown: BTreeSet<Lit>,
}

impl Slice {
    /// `None` if it would have more than `largest` nodes of `source`.
    pub fn new(source: &Circuit, timetable: &Timetable, shape: Shape, query: &Query, largest: usize) -> Option<Slice> {
        let mut slicer = Slicer { source, timetable, shape, needs: Map::default(), grown: BTreeSet::new() };
        query.lits().for_each(|lit| slicer.need(lit, slicer.all_steps()));
        while let Some(lit) = slicer.grown.pop_last() {
            if slicer.needs.len() > largest {
                return None;
            }
            slicer.operands(lit).into_iter().for_each(|(operand, steps)| slicer.need(operand, steps));
        }
        slicer.build(query)
    }
}

impl Slicer<'_> {
    fn all_steps(&self) -> Steps {
        Steps(vec![(0, self.shape.length)])
    }

    fn pieces(&self, lit: Lit, steps: &Steps) -> impl Iterator<Item = (u32, u32, Option<Lit>)> {
        steps.0.iter().flat_map(move |(from, to)| self.timetable.pieces(lit, *from, *to)).inspect(|_| run::spend(1))
    }

    fn role(&self, lit: Lit, steps: &Steps) -> Role {
        let mut is_seen = [false; 2];
        for (.., value) in self.pieces(lit, steps) {
            let Some(value) = value else { return Role::Computed };
            is_seen[usize::from(value == Lit::TRUE)] = true;
        }
        if is_seen == [true; 2] { Role::Timed } else { Role::Constant(is_seen[1]) }
    }

    fn need(&mut self, lit: Lit, steps: Steps) {
        if self.role(lit, &steps) != Role::Computed {
            return;
        }
        let (lit, everywhere) = (lit.positive(), self.all_steps());
        let (known, growths) = self.needs.entry(lit).or_default();
        let more: Steps = known.0.iter().copied().chain(steps.0).collect();
        run::spend(4 + more.0.len() as u64);
        if more != *known {
            *growths += u32::from(matches!(self.source.node(lit), Node::Latch { .. }));
            *known = if *growths > PATIENCE { everywhere } else { more };
            self.grown.insert(lit);
        }
    }

    /// What a node of the slice reads, and at which steps that must be right.
    fn operands(&self, lit: Lit) -> Vec<(Lit, Steps)> {
        let steps = &self.needs[&lit].0;
        match self.source.node(lit) {
            Node::And(a, b) => {
                let (switch, other) = if self.role(a, steps) == Role::Computed { (b, a) } else { (a, b) };
                let on = self.pieces(switch, steps).filter(|(.., value)| *value != Some(Lit::FALSE));
                let is_known = self.role(switch, steps) != Role::Computed;
                let on = if is_known { on.map(|(from, to, _)| (from, to)).collect() } else { steps.clone() };
                vec![(switch, steps.clone()), (other, on)]
            }
            Node::Latch { next, .. } => {
                let Shape { stem, length } = self.shape;
                let earlier = steps.0.iter().map(|(from, to)| (from.saturating_sub(1), to - 1));
                let wraps = steps.0.iter().any(|(from, to)| (*from..*to).contains(&stem));
                vec![(next, earlier.chain(wraps.then_some((length - 1, length))).collect())]
            }
            Node::False | Node::Input(_) => Vec::new(),
        }
    }

    fn build(&self, query: &Query) -> Option<Slice> {
        let mut nodes: Vec<Lit> = self.needs.keys().copied().collect();
        nodes.sort_unstable();
        let with_role = |(lit, steps): (Lit, Steps)| (lit, self.role(lit, &steps));
        let reads: Vec<Vec<(Lit, Role)>> =
            nodes.iter().map(|lit| self.operands(*lit).into_iter().map(with_role).collect()).collect();
        let roots = [&query.always, &query.finally, &query.often]
            .map(|lits| lits.iter().map(|lit| with_role((*lit, self.all_steps()))).collect::<Vec<_>>());
        let timed = reads.iter().chain(&roots).flatten().filter(|(_, role)| *role == Role::Timed);
        let timed: Vec<Lit> = crate::collections::distinct(timed.map(|(lit, _)| *lit));

        let mut circuit = Circuit::default();
        let (ticks, goes_on) = self.clock(&mut circuit, &timed)?;
        let image = |images: &Map<Lit, Lit>, &(lit, role): &(Lit, Role)| match role {
            Role::Constant(value) => Lit::constant(value),
            Role::Timed => ticks[&lit],
            Role::Computed => images[&lit.positive()].negated_if(lit.is_negated()),
        };
        let mut images = Map::default();
        for (lit, reads) in nodes.iter().zip(&reads) {
            let copy = match self.source.node(*lit) {
                Node::False => Lit::FALSE,
                Node::Input(_) => circuit.input(Signal(1 + images.len() as u32)),
                Node::Latch { reset, .. } => circuit.latch(reset),
                Node::And(..) => circuit.and(image(&images, &reads[0]), image(&images, &reads[1])),
            };
            images.insert(*lit, copy);
        }
        for (lit, reads) in nodes.iter().zip(&reads) {
            if let Node::Latch { .. } = self.source.node(*lit) {
                circuit.set_next(images[lit], image(&images, &reads[0]));
            }
        }
        let [always, finally, mut often] = roots.map(|roots| roots.iter().map(|root| image(&images, root)).collect());
        Vec::push(&mut often, goes_on);
        let last_change = |lit: &Lit| self.timetable.pieces(*lit, 0, self.shape.length).last().map(|(from, ..)| from);
        let last_tick = timed.iter().filter_map(last_change).max().unwrap_or(0);
        Some(Slice { circuit, query: Query { always, finally, often }, last_tick })
    }

    /// An automaton that goes through the stretches in which `timed` keep their values. Returns what stands for each,
    /// and a literal that is true again and again if no stretch lasts for ever.
    fn clock(&self, circuit: &mut Circuit, timed: &[Lit]) -> Option<(Map<Lit, Lit>, Lit)> {
        let Shape { stem, length } = self.shape;
        let changes = timed.iter().flat_map(|lit| self.timetable.pieces(*lit, 0, length).take(MOST_STRETCHES + 1));
        let borders: BTreeSet<u32> = changes.map(|(from, ..)| from).chain([0, stem, length]).collect();
        if borders.len() > MOST_STRETCHES {
            return None;
        }
        // Each state has a step of its stretch, and may be allowed to wait.
        let mut states: Vec<(u32, bool)> = Vec::new();
        for (&from, &to) in borders.iter().zip(borders.iter().skip(1)) {
            states.extend((from..to.min(from + EXACT_STEPS)).map(|step| (step, false)));
            states.extend((to - from > EXACT_STEPS).then_some((from + EXACT_STEPS, true)));
        }
        let wait = circuit.input(Signal(0));
        let at: Vec<Lit> = states.iter().map(|(step, _)| circuit.latch(*step == 0)).collect();
        let stay = |(at, (_, may)): (&Lit, &(u32, bool))| if *may { circuit.and(*at, wait) } else { Lit::FALSE };
        let stays: Vec<Lit> = at.iter().zip(&states).map(stay).collect();
        let leaves: Vec<Lit> = at.iter().zip(&stays).map(|(at, stays)| circuit.and(*at, !*stays)).collect();
        for (place, (step, _)) in states.iter().enumerate() {
            let comes_round = leaves.last().filter(|_| *step == stem);
            let next =
                circuit.any(leaves[..place].last().into_iter().chain(comes_round).chain([&stays[place]]).copied());
            circuit.set_next(at[place], next);
        }
        let mut tick = |lit: Lit| {
            let high =
                at.iter().zip(&states).filter(|(_, (step, _))| self.timetable.value(lit, *step) == Some(Lit::TRUE));
            (lit, circuit.any(high.map(|(at, _)| *at)))
        };
        Some((timed.iter().map(|lit| tick(*lit)).collect(), !wait))
    }
}
