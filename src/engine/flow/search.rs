//! The attempts, from the simplest on, and the codes that each of them needs.

use std::sync::Arc;

use super::assemble::{Failure, assemble};
use super::component::{Component, Pooling, components};
use super::duties::{Duties, Internal, Sharing};
use super::links::links;
use super::planner::{Planner, Solved};
use crate::channel::{Blocked, Code, Effort, Link, Plan, Ports, Topology};
use crate::collections::{Map, Set, connected};
use crate::engine::Design;
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;

/// How to treat the plans that have deadlines, and whether each team's become one game, with classes in common.
const THRIFT: [(Effort, bool); 4] =
    [(Effort::Plain, false), (Effort::Thrifty, true), (Effort::Thrifty, false), (Effort::Patient, false)];

/// The first design that `accept` takes, or why the most promising attempt failed.
pub fn first_design(spec: &Spec, accept: impl Fn(&Design) -> Result<(), String>) -> Result<Design, String> {
    let (links, mut reason) = (links(spec), None);
    // A conjunct in a process's own table is most likely meant for that process.
    let is_top_level = spec.guarantees.iter().any(|guarantee| guarantee.process.is_none());
    let sharings = if is_top_level {
        [Sharing::Turns, Sharing::Follow, Sharing::Lockstep]
    } else {
        [Sharing::Follow, Sharing::Turns, Sharing::Lockstep]
    };
    for sharing in sharings {
        let duties = run::phase("split", || Duties::new(spec, sharing));
        let components = run::phase("split", || components(spec, &duties.all));
        let mut search = Search {
            spec,
            links: &links,
            planner: Planner::new(&duties.assumptions),
            duties,
            components,
            rejected: Set::default(),
        };
        for (thrift, pooling) in THRIFT
            .into_iter()
            .flat_map(|thrift| [Pooling::InCrowds, Pooling::Never, Pooling::Always].map(|pooling| (thrift, pooling)))
        {
            match search.attempt(thrift, pooling).and_then(|design| accept(&design).map(|()| design)) {
                Ok(design) => return Ok(design),
                Err(why) => _ = reason.get_or_insert(why),
            }
        }
        if !search.duties.has_joint {
            break;
        }
    }
    Err(reason.unwrap_or_default())
}

struct Search<'a> {
    spec: &'a Spec,
    links: &'a [Link],
    duties: Duties,
    components: Vec<Component>,
    planner: Planner,
    /// The plans of earlier attempts, by identity. The planner keeps them alive.
    rejected: Set<Vec<*const Plan>>,
}

impl Search<'_> {
    fn attempt(&mut self, thrift: (Effort, bool), pooling: Pooling) -> Result<Design, String> {
        let (mut codes, mut useless) = (Map::<Signal, (Code, Ports)>::default(), Set::<Signal>::default());
        let mut first_failure = None;
        loop {
            let topology =
                Topology::new(self.spec, self.links.iter().copied().filter(|link| !useless.contains(&link.wire)));
            let solved = self.plans(&topology, &codes, thrift, pooling)?;
            if first_failure.is_none()
                && !self.rejected.insert(solved.iter().map(|solved| Arc::as_ptr(&solved.plan)).collect())
            {
                return Err("nothing new to try".into());
            }
            let (blocked, process, fact) =
                match run::phase("wires", || assemble(&topology, &self.duties, &solved, &codes)) {
                    Ok(design) => return Ok(design),
                    Err(Failure::Loop) => return Err("the strategies wait for each other within one step".into()),
                    Err(Failure::Blocked(blocked, process, fact)) => (blocked, process, fact),
                };
            let (name, about) =
                (&self.spec.processes[process].name, super::protocol::listed(self.spec, &fact.signals()));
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
            let (name, outputs) =
                (&spec.processes[component.team[0]].name, super::protocol::listed(spec, &component.outputs));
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
