//! The attempts, from the simplest on, and the codes that each of them needs.

use std::sync::Arc;

use super::assemble::{Obstacle, assemble};
use super::component::{Component, Pooling, components};
use super::duties::{Duty, Internal, duties};
use super::planner::{Planner, Setting, Solved, Unsolved};
use super::setback::{Setback, first_success};
use super::turns::Rotas;
use crate::channel::{Blocked, Code, Effort, Link, Plan, Topology, codes};
use crate::collections::{Map, Set, connected};
use crate::engine::Design;
use crate::ltl::{Formula, Signal};
use crate::run::{self, Failure};
use crate::spec::Spec;

/// The ways to share out the guarantees, by their names in the log. See `docs/flow.md`.
pub const TURNS: &str = "turns";
pub const FOLLOWING: &str = "following";
pub const LOCKSTEP: &str = "lockstep";
/// No guarantee has outputs of several processes.
const SEPARATE: &str = "separate-games";

/// How to treat the plans that have deadlines, and whether each team's become one game, with classes in common.
const THRIFT: [(Effort, bool); 4] =
    [(Effort::Plain, false), (Effort::Thrifty, false), (Effort::Thrifty, true), (Effort::Patient, false)];

/// Takes a design or rejects it.
type Judge<'a, T> = &'a dyn Fn(&Design) -> Result<T, Failure>;

/// What `judge` makes of the first design that it takes, or the most telling reason why there is none.
pub fn first_design<T>(spec: &Spec, judge: Judge<T>) -> Result<T, Failure> {
    let links = run::phase("split", || Link::direct(spec));
    let plain = run::phase("split", || duties(spec));
    let mut in_turns = plain.clone();
    let rotas = run::phase("split", || Rotas::replacing(&mut in_turns, spec));
    let with_turns = (!rotas.is_empty()).then_some((in_turns, rotas));
    let attempts = with_turns.into_iter().chain([(plain, Rotas::default())]).map(|(duties, rotas)| {
        let mut planner = Planner::new(&[spec.assumption().conjuncts(), rotas.assumptions(spec)].concat());
        first_success(sharings(duties, &rotas).into_iter().map(|(name, duties)| {
            logged(name, "the game", || {
                let components = run::phase("split", || components(spec, &duties));
                let tried = Set::default();
                Search { spec, links: &links, rotas: &rotas, components, planner: &mut planner, judge, tried }.run()
            })
        }))
    });
    first_success(attempts).map_err(|setback| setback.failure)
}

/// A joint duty is first left to one process, and then played by all of them.
fn sharings(duties: Vec<Duty>, rotas: &Rotas) -> Vec<(&'static str, Vec<Duty>)> {
    let name = |otherwise| if rotas.is_empty() { otherwise } else { TURNS };
    if !duties.iter().any(Duty::is_joint) {
        return vec![(name(SEPARATE), duties)];
    }
    vec![(name(FOLLOWING), duties.iter().map(Duty::left_to_one).collect()), (name(LOCKSTEP), duties)]
}

/// [`run::attempt`] for a job that ends in a setback.
fn logged<T>(name: &'static str, subject: &str, job: impl FnOnce() -> Result<T, Setback>) -> Result<T, Setback> {
    let mut setback = None;
    let result = run::attempt(name, subject, || job().map_err(|it| setback.insert(it).failure.clone()));
    result.map_err(|failure| setback.unwrap_or_else(|| Setback::not_tried(failure)))
}

/// For each constrained wire that must carry something, the place of its code in [`codes`].
type Chosen = Map<Signal, usize>;

struct Search<'a, T> {
    spec: &'a Spec,
    links: &'a [Link],
    rotas: &'a Rotas,
    components: Vec<Component>,
    planner: &'a mut Planner,
    judge: Judge<'a, T>,
    /// The plans of earlier attempts, by identity. The planner keeps them alive.
    tried: Set<Vec<*const Plan>>,
}

impl<T> Search<'_, T> {
    fn run(&mut self) -> Result<T, Setback> {
        let poolings = [Pooling::InCrowds, Pooling::Never, Pooling::Always];
        let attempts = THRIFT.into_iter().flat_map(|thrift| poolings.map(|pooling| (thrift, pooling)));
        first_success(attempts.map(|(thrift, pooling)| {
            let design = self.attempt(thrift, pooling)?;
            (self.judge)(&design).map_err(Setback::rejected)
        }))
    }

    /// Each time a constrained wire blocks a fact, it gets the next code. With none left, it is done without.
    fn attempt(&mut self, thrift: (Effort, bool), pooling: Pooling) -> Result<Design, Setback> {
        let mut chosen = Chosen::default();
        let mut useless: Set<Signal> = Set::default();
        let mut first_setback: Option<Setback> = None;
        loop {
            let usable = self.links.iter().copied().filter(|link| !useless.contains(&link.wire));
            let topology = Topology::new(self.spec, usable);
            let setting = Setting { topology: &topology, pooling };
            let codes = codes(topology.hop());
            let coded = chosen.iter().map(|(wire, place)| (*wire, codes[*place].clone())).collect();
            let solved = self.plans(setting, &coded, thrift);
            let solved =
                solved.map_err(|it| first_setback.clone().unwrap_or_else(|| Setback::unsolved(&topology, it)))?;
            if first_setback.is_none() && !self.tried.insert(solved.iter().map(|it| Arc::as_ptr(&it.plan)).collect()) {
                return Err(Setback::not_tried(Failure::NotApplicable("nothing new to try".into())));
            }
            let (blocked, process, fact) =
                match run::phase("wires", || assemble(&topology, self.rotas, &solved, &coded)) {
                    Ok(design) => return Ok(design),
                    Err(Obstacle::Blocked(blocked, process, fact)) => (blocked, process, fact),
                    Err(Obstacle::Loop) => {
                        let reason = "the strategies wait for each other within one step";
                        return Err(Setback::rejected(Failure::Lost(reason.into())));
                    }
                };
            let setback = first_setback.get_or_insert_with(|| Setback::blocked(&topology, blocked, process, &fact));
            let (Blocked::NoCode(wire) | Blocked::WrongCode(wire)) = blocked else { return Err(setback.clone()) };
            let untried = chosen.remove(&wire).map_or(0, |place| place + 1);
            match run::phase("codes", || self.first_code(wire, &codes[untried..], &topology, coded)) {
                Some(place) => _ = chosen.insert(wire, untried + place),
                None => _ = useless.insert(wire),
            }
        }
    }

    fn plans(
        &mut self,
        setting: Setting,
        coded: &Map<Signal, Arc<dyn Code>>,
        (effort, united): (Effort, bool),
    ) -> Result<Vec<Solved>, Unsolved> {
        let components: Vec<Component> = self.components.iter().map(|it| with_codes(self.spec, it, coded)).collect();
        let mut solved = self.planner.solve(&components, setting)?;
        if united {
            let groups = connected(solved.iter().map(|it| it.plan.is_timed().then_some(&it.component.team)));
            let union = |group: &Vec<usize>| Component::union(group.iter().map(|index| &components[*index]));
            solved = self.planner.solve(&groups.iter().map(union).collect::<Vec<_>>(), setting)?;
        }
        if effort != Effort::Plain {
            self.planner.improve(&mut solved, setting, effort);
        }
        Ok(solved)
    }

    /// The place of the first of `candidates` that the writer of `wire` can keep beside its own guarantees.
    fn first_code(
        &mut self,
        wire: Signal,
        candidates: &[Arc<dyn Code>],
        topology: &Topology,
        mut coded: Map<Signal, Arc<dyn Code>>,
    ) -> Option<usize> {
        let spec = self.spec;
        let owner = self.components.iter().find(|component| component.outputs.contains(&wire))?;
        let setting = Setting { topology, pooling: Pooling::Never };
        let mut wins = |component: Component| self.planner.solve(&[component], setting).is_ok();
        let mut passed = 0;
        for variants in candidates.chunk_by(|a, b| a.name() == b.name()) {
            let found = run::attempt(variants[0].name(), format!("the wire {}", spec.name(wire)), || {
                let is_possible = wins(owner.with_guarantee(&variants[0].precondition(wire)));
                let is_kept = |code: &Arc<dyn Code>| {
                    coded.insert(wire, code.clone());
                    wins(with_codes(spec, owner, &coded))
                };
                let place = is_possible.then(|| variants.iter().position(is_kept)).flatten();
                place.ok_or_else(|| Failure::Lost("its writer cannot keep this code beside its guarantees".into()))
            });
            match found {
                Ok(place) => return Some(passed + place),
                Err(_) => passed += variants.len(),
            }
        }
        None
    }
}

fn with_codes(spec: &Spec, component: &Component, coded: &Map<Signal, Arc<dyn Code>>) -> Component {
    let guarantee = |wire: &Signal| Some(coded.get(wire)?.guarantee(Internal(spec).ports(*wire)));
    let kept: Vec<Formula> = component.outputs.iter().filter_map(guarantee).collect();
    if kept.is_empty() { component.clone() } else { component.with_guarantee(&Formula::all(kept)) }
}
