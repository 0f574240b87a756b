//! Component specifications: duties that share no output with the others, as tasks over canonical signals.

use std::collections::BTreeSet;

use super::duties::Duty;
use crate::channel::{Task, Topology};
use crate::collections::{Map, connected, distinct};
use crate::engine::flow::tuning::CROWD;
use crate::flow::classes::{Role, View};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::Spec;
use crate::spec::ports::listed;

/// Stands for the source of a signal that nothing connects to the process.
const NOWHERE: usize = usize::MAX;

/// When a process leaves its own inputs to the neighbour that tells it the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pooling {
    /// If many processes care about the same inputs: they then all need the same facts.
    InCrowds,
    Never,
    /// For conditions on both sides' signals that the neighbour alone can observe in time.
    Always,
}

/// The assumptions that a game may rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Premise {
    None,
    /// Those about what the process sees, which need no further fact.
    Visible,
    All,
}

#[derive(Clone)]
pub struct Component {
    /// Several processes run the strategy in lockstep, each for its own outputs.
    pub team: Vec<usize>,
    pub outputs: Vec<Signal>,
    pub guarantee: Formula,
    /// Whether a crowd of processes has components over the same inputs.
    pub is_common: bool,
}

/// How a task's signals and sources map to the game's.
pub struct Naming {
    pub signals: Vec<Signal>,
    pub sources: Vec<usize>,
    /// The neighbour that all facts come from, if inputs are pooled there.
    pub pooled_at: Option<usize>,
}

pub fn components(spec: &Spec, duties: &[Duty]) -> Vec<Component> {
    let outputs = |duty: &Duty| -> Vec<Signal> {
        let is_own = |signal: &Signal| {
            signal.index() < spec.signals.len()
                && spec.writer(*signal).is_some_and(|writer| duty.team.contains(&writer))
        };
        duty.formula.signals().into_iter().filter(is_own).collect()
    };
    let single = |duty: &Duty| Component {
        team: duty.team.clone(),
        outputs: outputs(duty),
        guarantee: duty.formula.clone(),
        is_common: false,
    };
    let singles: Vec<Component> = duties.iter().filter(|duty| duty.formula.as_const().is_none()).map(single).collect();
    let groups = connected(singles.iter().map(|single| &single.outputs));
    let mut components: Vec<Component> =
        groups.iter().map(|group| Component::union(group.iter().map(|index| &singles[*index]))).collect();
    let mut alike: Map<BTreeSet<Signal>, Vec<usize>> = Map::default();
    for (index, component) in components.iter().enumerate() {
        let inputs = component.guarantee.signals().into_iter().filter(|signal| !component.outputs.contains(signal));
        alike.entry(inputs.collect()).or_default().push(index);
    }
    for members in alike.values() {
        let is_common = distinct(members.iter().map(|index| components[*index].team[0])).len() >= CROWD;
        members.iter().for_each(|index| components[*index].is_common = is_common);
    }
    components
}

impl Component {
    pub fn union<'a>(parts: impl IntoIterator<Item = &'a Component>) -> Component {
        let parts: Vec<&Component> = parts.into_iter().collect();
        Component {
            is_common: parts.iter().all(|part| part.is_common),
            team: distinct(parts.iter().flat_map(|part| part.team.iter().copied())),
            outputs: distinct(parts.iter().flat_map(|part| part.outputs.iter().copied())),
            guarantee: Formula::all(parts.iter().map(|part| part.guarantee.clone())),
        }
    }

    pub fn with_guarantee(&self, more: &Formula) -> Component {
        Component { guarantee: self.guarantee.and(more), ..self.clone() }
    }

    /// Such as "receiver's game for out".
    pub fn title(&self, spec: &Spec) -> String {
        format!("{}'s game for {}", spec.processes[self.team[0]].name, listed(spec, &self.outputs))
    }

    pub fn task(
        &self,
        assumptions: &[Formula],
        premise: Premise,
        topology: &Topology,
        pooling: Pooling,
    ) -> (Task, Naming) {
        let signals = distinct(assumptions.iter().chain([&self.guarantee]).flat_map(Formula::signals));
        let mut roles: Map<Signal, Role> =
            signals.iter().map(|signal| (*signal, self.role(*signal, topology))).collect();
        roles.extend(self.outputs.iter().map(|output| (*output, Role::Controlled)));
        let pooled_at = self.pool(&mut roles, topology, pooling);

        let guarantee = sorted_by_role(&self.guarantee, &roles);
        let signals = distinct(guarantee.signals().into_iter().chain(signals));
        let number: Map<Signal, u32> = signals.iter().copied().zip(0..).collect();
        let canonical = |formula: &Formula| formula.substitute(|signal| Some(Formula::atom(Signal(number[&signal]))));
        let (view, sources) = View(signals.iter().map(|signal| roles[signal]).collect()).canonical();
        let assumptions: Vec<Formula> = assumptions.iter().map(canonical).collect();
        let is_premise = |assumption: &&Formula| match premise {
            Premise::None => false,
            Premise::Visible => !view.sight_of(assumption).is_hidden(),
            Premise::All => true,
        };
        let premise = Formula::all(assumptions.iter().filter(is_premise).cloned());
        let semantics = topology.spec.semantics;
        let task = Task { premise, guarantee: canonical(&guarantee), assumptions, view, semantics };
        (task, Naming { signals, sources, pooled_at })
    }

    fn role(&self, signal: Signal, topology: &Topology) -> Role {
        if signal.index() >= topology.spec.signals.len() {
            return Role::Visible;
        }
        let Some(routes) = self.team.iter().map(|member| topology.route(*member, signal)).collect::<Option<Vec<_>>>()
        else {
            return Role::Hidden { source: NOWHERE, distance: 0 };
        };
        match (&routes[..], routes.iter().map(|route| route.hops).max().unwrap_or(0)) {
            (_, 0) => Role::Visible,
            ([only], hops) => Role::Hidden { source: only.via, distance: hops * topology.hop() },
            (_, hops) => Role::Hidden { source: routes[0].origin, distance: hops * topology.hop() },
        }
    }

    /// Leaves all inputs that one of the sources can learn to that source, the visible ones too.
    fn pool(&self, roles: &mut Map<Signal, Role>, topology: &Topology, pooling: Pooling) -> Option<usize> {
        let sources =
            roles.values().filter_map(|role| if let Role::Hidden { source, .. } = role { Some(*source) } else { None });
        let source = sources.min().filter(|_| self.team.len() == 1)?;
        if source == NOWHERE || !(pooling == Pooling::Always || (pooling == Pooling::InCrowds && self.is_common)) {
            return None;
        }
        let inputs = roles.iter().filter(|(_, role)| **role != Role::Controlled);
        let known: Vec<(Signal, u32)> =
            inputs.filter_map(|(signal, _)| Some((*signal, topology.route(source, *signal)?.hops))).collect();
        // One distance for all makes the crowd's tasks, and so their facts, equal.
        let distance = (known.iter().map(|(_, hops)| *hops).max()? + 1) * topology.hop();
        let is_hidden = |signal: &&Signal| matches!(roles[*signal], Role::Hidden { .. });
        let is_complete = roles.keys().filter(is_hidden).all(|signal| topology.route(source, *signal).is_some());
        known.iter().find(|(signal, _)| is_complete && roles[signal] == Role::Visible)?;
        roles.extend(known.iter().map(|(signal, _)| (*signal, Role::Hidden { source, distance })));
        Some(source)
    }
}

/// Sorts the operands that share nothing with the rest, so that members of a family state their duties alike.
fn sorted_by_role(formula: &Formula, roles: &Map<Signal, Role>) -> Formula {
    let (private, mut done) = (formula.private_subformulas(), Map::<&Formula, (Formula, Option<Role>)>::default());
    for f in formula.subformulas() {
        let own = if let Op::Atom(signal) = f.op() { Some(roles[signal]) } else { None };
        let role = f.op().operands().map(|operand| done[operand].1).fold(own, Option::max);
        let sorted = match f.op() {
            Op::And(parts) | Op::Or(parts) => {
                let mut parts: Vec<&Formula> = parts.iter().collect();
                parts.sort_by_key(|part| private.contains(*part).then(|| done[*part].1));
                Formula::join(matches!(f.op(), Op::And(_)), parts.into_iter().map(|part| done[part].0.clone()))
            }
            _ => f.map_operands(|operand| done[operand].0.clone()),
        };
        done.insert(f, (sorted, role));
    }
    done[formula].0.clone()
}
