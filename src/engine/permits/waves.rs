//! Permits on demand: four-phase handshakes that run down a tree and back, as Segall's propagation with feedback.
//!
//! While request and acknowledgement on an edge are both at one level, the processes below it rest. At all other times
//! the one above does. No step of this minds a delay. The root sends one wave to all its children, or one to each, and
//! so keeps them apart. A wave's request follows a condition that only the root can see, and the others take the request
//! for that condition. Without one, it comes again and again.

use super::conflicts::{Conflict, Conflicts, is_seen};
use super::handshake::Handshake;
use super::station::{Station, Strategies};
use super::tree::{Edge, Tree};
use crate::circuit::{Circuit, Lit};
use crate::collections::distinct;
use crate::component::Duties;
use crate::engine::{Answer, Design, Designer, Engine, Flow, Judge, Method, Protocol, Slot, WireUse};
use crate::ltl::{Formula, Signal};
use crate::optimise;
use crate::run::Failure;
use crate::spec::Spec;

/// So many processes are tried as the root.
const MOST_ROOTS: usize = 2;

pub struct Waves;

impl Method for Waves {
    fn name(&self) -> &'static str {
        "waves"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn share(&self, _spec: &Spec) -> u32 {
        8
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design_and_check(spec)
    }
}

impl Designer for Waves {
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
        super::design_by(spec, |spec| search(spec, judge))
    }
}

fn search(spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
    let duties = Duties::new(spec);
    let mut strategies = Strategies::default();
    let mut result = Err(Failure::NotApplicable("the joint guarantees are no conflicts between two processes".into()));
    for conflicts in Conflicts::variants(spec, &duties) {
        result = result.or_else(|_| search_plans(spec, &duties, &conflicts, &mut strategies, judge));
    }
    result
}

fn search_plans(
    spec: &Spec,
    duties: &Duties,
    conflicts: &Conflicts,
    strategies: &mut Strategies,
    judge: Judge,
) -> Result<Answer, Failure> {
    let mut failure =
        Failure::NotApplicable("no tree with a wire each way keeps the sides of each conflict apart".into());
    let trees = trees(spec, duties, conflicts);
    let layouts = [false, true].into_iter().flat_map(|is_divided| trees.iter().map(move |tree| (tree, is_divided)));
    for layout in layouts.filter_map(|(tree, is_divided)| Layout::new(conflicts, tree, is_divided)) {
        let signs = if layout.demands.iter().any(Option::is_some) { &[true, false][..] } else { &[false] };
        for (&is_negated, level) in signs.iter().flat_map(|sign| [false, true].map(|level| (sign, level))) {
            let plan = Plan { spec, duties, conflicts, layout: &layout, is_negated, level };
            match plan.design(strategies).and_then(|design| judge(&design)) {
                Ok(answer) => return Ok(answer),
                Err(why) => failure = why,
            }
        }
    }
    Err(failure)
}

/// Those whose root sees the first hidden condition. Without one, the root is a party or has the most wires.
fn trees(spec: &Spec, duties: &Duties, conflicts: &Conflicts) -> Vec<Tree> {
    let parties = conflicts.parties(spec);
    let processes = 0..spec.processes.len();
    let roots: Vec<usize> = match conflicts.hidden.iter().flatten().next() {
        Some(condition) => processes.filter(|process| is_seen(spec, *process, condition)).take(MOST_ROOTS).collect(),
        None => {
            let wires = |it: &usize| spec.processes[*it].reads.iter().filter(|wire| duties.is_free(**wire)).count();
            distinct(parties.iter().copied().take(MOST_ROOTS).chain(processes.max_by_key(wires)))
        }
    };
    roots.into_iter().filter_map(|root| Tree::spanning(spec, root, &parties, |wire| duties.is_free(wire))).collect()
}

/// The waves that the root sends.
struct Layout<'a> {
    tree: &'a Tree,
    /// For each wave, the root's edges that it takes.
    edges: Vec<&'a [Edge]>,
    /// For each wave, the condition that its processes cannot see.
    demands: Vec<Option<&'a Formula>>,
    /// For each process below the root.
    wave_of: Vec<Option<usize>>,
}

impl<'a> Layout<'a> {
    /// `None` unless the sides of each conflict are in different waves, or one is above the other.
    fn new(conflicts: &'a Conflicts, tree: &'a Tree, is_divided: bool) -> Option<Layout<'a>> {
        let children = &tree.to_children[tree.root][..];
        let wires = distinct(children.iter().map(|edge| edge.down.wire)).len();
        if is_divided && wires < children.len().max(2) {
            return None;
        }
        let edges: Vec<&[Edge]> = if is_divided { children.chunks(1).collect() } else { vec![children] };
        let wave = |process: usize| {
            let top = tree.way_up(process).last()?.down.to;
            edges.iter().position(|edges| edges.iter().any(|edge| edge.down.to == top))
        };
        let wave_of: Vec<Option<usize>> = (0..tree.to_parent.len()).map(wave).collect();
        let mut demands = vec![None; edges.len()];
        for (wave, hidden) in wave_of.iter().zip(&conflicts.hidden).filter_map(|(wave, it)| wave.zip(it.as_ref())) {
            demands[wave].get_or_insert(hidden);
        }
        let is_kept_apart = |conflict: &Conflict| {
            let [one, other] = conflict.processes();
            let is_in_two_waves = wave_of[one].zip(wave_of[other]).is_some_and(|(a, b)| a != b);
            is_in_two_waves || tree.is_above(one, other) || tree.is_above(other, one)
        };
        conflicts.all.iter().all(is_kept_apart).then_some(Layout { tree, edges, demands, wave_of })
    }

    /// The edges below a process, in groups that share a request.
    fn below(&self, process: usize) -> Vec<&'a [Edge]> {
        match &self.tree.to_children[process][..] {
            [] => Vec::new(),
            _ if process == self.tree.root => self.edges.clone(),
            children => vec![children],
        }
    }
}

struct Plan<'a> {
    spec: &'a Spec,
    duties: &'a Duties,
    conflicts: &'a Conflicts,
    layout: &'a Layout<'a>,
    /// Whether the requests follow the negations of the demands.
    is_negated: bool,
    /// The level of a complete handshake at which the lower processes rest.
    level: bool,
}

impl Plan<'_> {
    fn design(&self, strategies: &mut Strategies) -> Result<Design, Failure> {
        // The root has the largest game, so any other that is lost should be played first.
        let (root, count) = (self.layout.tree.root, self.spec.processes.len());
        let circuits = (root + 1..count).chain(0..=root).map(|process| self.circuit(process, strategies));
        let mut circuits: Vec<Circuit> = circuits.collect::<Result<_, _>>()?;
        circuits.rotate_right(root + 1);
        Ok(Design { circuits: optimise::design(self.spec, &circuits), protocol: self.protocol() })
    }

    /// What the request of a wave follows.
    fn demand(&self, wave: usize) -> Option<Formula> {
        Some(self.layout.demands[wave]?.negated_if(self.is_negated).negation_normal_form())
    }

    fn above(&self, process: usize) -> Option<Handshake> {
        let edge = self.layout.tree.to_parent[process]?;
        Some(Handshake { request: edge.down.wire, acknowledgement: edge.up.wire })
    }

    /// The children in a group count as one, on two signals that the game does not have.
    fn below(&self, group: usize) -> Handshake {
        let [request, acknowledgement] = [0, 1].map(|it| Signal((self.spec.signals.len() + 2 * group + it) as u32));
        Handshake { request, acknowledgement }
    }

    fn circuit(&self, process: usize, strategies: &mut Strategies) -> Result<Circuit, Failure> {
        let strategy = strategies.of(self.spec, process, &self.station(process))?;
        let groups = self.layout.below(process);
        let mut circuit = Circuit::default();
        let connect = |circuit: &mut Circuit, signal: Signal| match (0..groups.len())
            .find(|group| self.below(*group).acknowledgement == signal)
        {
            Some(group) => all_acknowledge(circuit, groups[group]),
            None => circuit.input(signal),
        };
        circuit.outputs = circuit.embed(&strategy, connect);
        for (group, edges) in groups.iter().enumerate() {
            let request = circuit.output(self.below(group).request).unwrap_or(Lit::FALSE);
            circuit.outputs.extend(edges.iter().map(|edge| (edge.down.wire, request)));
        }
        Ok(circuit.writing(&self.spec.processes[process].writes))
    }

    fn station(&self, process: usize) -> Station {
        let above = self.above(process).zip(self.layout.wave_of[process]);
        let mut assumed = Vec::new();
        let mut kept = distinct(self.conflicts.all.iter().filter_map(|conflict| self.rule(process, conflict)));
        let mut duties = Formula::all(self.conflicts.duties[process].iter().cloned());
        if let Some((above, wave)) = above {
            assumed.push(above.kept_by_parent());
            kept.push(above.kept_by_child());
            match self.demand(wave) {
                Some(demand) => duties = with_request_for(&demand, above, &duties),
                None => assumed.push(above.cycles()),
            }
        }
        let mut writes = self.spec.processes[process].writes.clone();
        for group in 0..self.layout.below(process).len() {
            let below = self.below(group);
            assumed.push(below.kept_by_child());
            kept.push(below.kept_by_parent());
            kept.push(match above {
                Some((above, _)) => above.nested(below),
                None => self.demand(group).map_or_else(|| below.cycles(), |demand| below.follows(&demand)),
            });
            writes.push(below.request);
        }
        let station = Station::of(self.spec, self.duties, process, &Formula::all(kept).and(&duties), writes);
        Station { assumption: station.assumption.and(&Formula::all(assumed)), ..station }
    }

    /// What the process does about a conflict: rest at the right times, or as the root let only one side act.
    fn rule(&self, process: usize, conflict: &Conflict) -> Option<Formula> {
        let Layout { tree, wave_of, .. } = self.layout;
        let group_of = |lower: usize| wave_of[lower].filter(|_| process == tree.root);
        let is_at_rest = |lower: usize| self.below(group_of(lower).unwrap_or(0)).is_complete_at(self.level);
        let sides = conflict.processes();
        let Some(side) = sides.iter().position(|it| *it == process) else {
            let is_between_waves = group_of(sides[0])? != group_of(sides[1])?;
            return is_between_waves.then(|| Formula::any(sides.map(is_at_rest)).always());
        };
        let when = match tree.is_above(process, sides[1 - side]) {
            true => !is_at_rest(sides[1 - side]),
            false => self.above(process)?.is_complete_at(self.level),
        };
        Some(when.implies(&conflict.sides[side].1).always())
    }

    fn protocol(&self) -> Protocol {
        let Layout { tree, wave_of, .. } = self.layout;
        let name = |process: usize| &self.spec.processes[process].name;
        let mut protocol = Protocol::default();
        for Edge { down, up } in tree.to_parent.iter().flatten() {
            let demand = wave_of[down.to].and_then(|wave| self.demand(wave));
            let request = match &demand {
                Some(demand) => format!("a request that follows {}", self.spec.show(demand)),
                None => format!("the request of {}", name(tree.root)),
            };
            let acknowledgement = format!("that {} and all behind it have followed the request", name(up.from));
            for (wire, carries) in [(down.wire, request), (up.wire, acknowledgement)] {
                let slots = vec![Slot { carries, when: "by a four-phase handshake".into(), delay: None }];
                protocol.wires.push(WireUse { wire, slots });
            }
            let flow = |demand: Formula| Flow { from: down.from, to: down.to, about: demand.signals(), classes: None };
            protocol.flows.extend(demand.map(flow));
        }
        protocol.wires.sort_by_key(|used| used.wire);
        protocol.wires.dedup_by_key(|used| used.wire);
        protocol
    }
}

fn with_request_for(demand: &Formula, above: Handshake, duties: &Formula) -> Formula {
    let (opposite, request) = ((!demand).negation_normal_form(), Formula::atom(above.request));
    duties.replace(|part| (part == demand || *part == opposite).then(|| request.negated_if(part != demand)))
}

/// Muller's C-element: it takes a level once all acknowledgements have it.
fn all_acknowledge(circuit: &mut Circuit, children: &[Edge]) -> Lit {
    let levels: Vec<Lit> = children.iter().map(|edge| circuit.input(edge.up.wire)).collect();
    let all = circuit.all(levels.iter().copied());
    let any = circuit.any(levels);
    let agree = circuit.or(all, !any);
    circuit.held(agree, all)
}
