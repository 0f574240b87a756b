//! The attempts, from the simplest on, and the codes that each of them needs.

use std::sync::Arc;

use super::assemble::{Failure, assemble};
use super::component::{Component, Pooling, components};
use super::duties::{Duty, Internal, duties};
use super::links::links;
use super::planner::{Planner, Solved};
use super::turns::Rotas;
use crate::channel::{Blocked, Code, Effort, Link, Plan, Ports, Topology};
use crate::collections::{Map, Set, connected};
use crate::engine::Design;
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;
use crate::spec::ports::listed;

/// How to treat the plans that have deadlines, and whether each team's become one game, with classes in common.
const THRIFT: [(Effort, bool); 4] =
    [(Effort::Plain, false), (Effort::Thrifty, false), (Effort::Thrifty, true), (Effort::Patient, false)];

/// The first design that `accept` takes, or why the most promising attempt failed.
pub fn first_design(spec: &Spec, accept: impl Fn(&Design) -> Result<(), String>) -> Result<Design, String> {
    let (links, plain) = run::phase("split", || (links(spec), duties(spec)));
    let mut with_turns = plain.clone();
    let rotas = run::phase("split", || Rotas::replacing(&mut with_turns, spec));
    let mut first_reason = None;
    for (duties, rotas) in
        (!rotas.is_empty()).then_some((with_turns, rotas)).into_iter().chain([(plain, Rotas::default())])
    {
        let mut planner = Planner::new(&[spec.assumption().conjuncts(), rotas.assumptions(spec)].concat());
        let is_joint = duties.iter().any(|duty| duty.team.len() > 1);
        let followed = is_joint.then(|| duties.iter().map(Duty::left_to_one).collect());
        for duties in followed.into_iter().chain([duties]) {
            let components = run::phase("split", || components(spec, &duties));
            let mut search =
                Search { spec, links: &links, rotas: &rotas, components, planner: &mut planner, tried: Set::default() };
            match search.run(&accept) {
                Ok(design) => return Ok(design),
                Err(reason) => _ = first_reason.get_or_insert(reason),
            }
        }
    }
    Err(first_reason.unwrap_or_default())
}

struct Search<'a> {
    spec: &'a Spec,
    links: &'a [Link],
    rotas: &'a Rotas,
    components: Vec<Component>,
    planner: &'a mut Planner,
    /// The plans of earlier attempts, by identity. The planner keeps them alive.
    tried: Set<Vec<*const Plan>>,
}

impl Search<'_> {
    fn run(&mut self, accept: impl Fn(&Design) -> Result<(), String>) -> Result<Design, String> {
        let mut first_reason = None;
        for thrift in THRIFT {
            for pooling in [Pooling::InCrowds, Pooling::Never, Pooling::Always] {
                match self.attempt(thrift, pooling).and_then(|design| accept(&design).map(|()| design)) {
                    Ok(design) => return Ok(design),
                    Err(reason) => _ = first_reason.get_or_insert(reason),
                }
            }
        }
        Err(first_reason.unwrap_or_default())
    }

    fn attempt(&mut self, thrift: (Effort, bool), pooling: Pooling) -> Result<Design, String> {
        let (mut codes, mut useless) = (Map::<Signal, (Code, Ports)>::default(), Set::<Signal>::default());
        let mut first_failure = None;
        loop {
            let topology =
                Topology::new(self.spec, self.links.iter().copied().filter(|link| !useless.contains(&link.wire)));
            let solved = self.plans(&topology, &codes, thrift, pooling)?;
            if first_failure.is_none()
                && !self.tried.insert(solved.iter().map(|solved| Arc::as_ptr(&solved.plan)).collect())
            {
                return Err("nothing new to try".into());
            }
            let (blocked, process, fact) =
                match run::phase("wires", || assemble(&topology, self.rotas, &solved, &codes)) {
                    Ok(design) => return Ok(design),
                    Err(Failure::Loop) => return Err("the strategies wait for each other within one step".into()),
                    Err(Failure::Blocked(blocked, process, fact)) => (blocked, process, fact),
                };
            let (name, about) = (&self.spec.processes[process].name, listed(self.spec, &fact.signals()));
            let (Blocked::NoCode(wire) | Blocked::WrongCode(wire)) = blocked else {
                return Err(first_failure
                    .unwrap_or(format!("found no room on the wires for what {name} must learn of {about}")));
            };
            first_failure.get_or_insert(format!(
                "found no code for {} that carries what {name} must learn of {about}",
                self.spec.name(wire)
            ));
            let tried = codes.remove(&wire).map(|(code, _)| code);
            match run::phase("codes", || self.next_code(wire, tried, &topology, &codes)) {
                Some(code) => _ = codes.insert(wire, code),
                None => _ = useless.insert(wire),
            }
        }
    }

    fn plans(
        &mut self,
        topology: &Topology,
        codes: &Map<Signal, (Code, Ports)>,
        (effort, united): (Effort, bool),
        pooling: Pooling,
    ) -> Result<Vec<Solved>, String> {
        let spec = self.spec;
        let lost = |component: Component| {
            let (name, outputs) = (&spec.processes[component.team[0]].name, listed(spec, &component.outputs));
            format!("{name} loses its game for {outputs} under every contract that was tried")
        };
        let mut components: Vec<Component> =
            self.components.iter().map(|component| with_codes(component, codes)).collect();
        if united {
            let plain = self.planner.solve(components, topology, pooling, Effort::Plain).map_err(lost)?;
            let groups = connected(plain.iter().map(|solved| solved.plan.is_timed().then_some(&solved.component.team)));
            components = groups
                .iter()
                .map(|group| Component::union(group.iter().map(|index| &plain[*index].component)))
                .collect();
        }
        self.planner.solve(components, topology, pooling, effort).map_err(lost)
    }

    /// The first code after `tried` that the writer can keep beside its own guarantees.
    fn next_code(
        &mut self,
        wire: Signal,
        tried: Option<Code>,
        topology: &Topology,
        codes: &Map<Signal, (Code, Ports)>,
    ) -> Option<(Code, Ports)> {
        let owner = self.components.iter().find(|component| component.outputs.contains(&wire))?;
        let mut wins = |component| self.planner.solve(vec![component], topology, Pooling::Never, Effort::Plain).is_ok();
        let toggles = wins(Component { guarantee: owner.guarantee.and(&Code::toggles(wire)), ..owner.clone() });
        let (candidates, ports, mut codes) =
            (Code::candidates(topology.hop(), toggles), Internal(self.spec).ports(wire), codes.clone());
        let untried = candidates.iter().position(|code| Some(*code) == tried).map_or(0, |place| place + 1);
        candidates[untried..].iter().map(|code| (*code, ports)).find(|code| {
            codes.insert(wire, *code);
            wins(with_codes(owner, &codes))
        })
    }
}

fn with_codes(component: &Component, codes: &Map<Signal, (Code, Ports)>) -> Component {
    let kept =
        component.outputs.iter().filter_map(|output| codes.get(output)).map(|(code, ports)| code.guarantee(*ports));
    Component { guarantee: kept.fold(component.guarantee.clone(), |all, one| all.and(&one)), ..component.clone() }
}
