//! Who hears whom, and the shortest way by which news of a signal reaches a process.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::OnceLock;

use crate::collections::{Map, Set, distinct};
use crate::ltl::Signal;
use crate::spec::{Semantics, Spec};

/// A wire from one process to another.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub wire: Signal,
}

impl Link {
    /// One for each wire and each process that reads it.
    pub fn direct(spec: &Spec) -> Vec<Link> {
        let reads = spec.processes.iter().enumerate().flat_map(|(to, it)| it.reads.iter().map(move |wire| (to, *wire)));
        let link = |(to, wire)| Some(Link { from: spec.writer(wire)?, to, wire });
        reads.filter_map(link).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Route {
    /// The last process on the way. With no hops, the one that asks.
    pub via: usize,
    /// The first.
    pub origin: usize,
    pub hops: u32,
}

pub struct Topology<'a> {
    pub spec: &'a Spec,
    links: Map<(usize, usize), Vec<Link>>,
    /// For each process, those that it hears. The better informed come first, to keep related signals on one route.
    upstream: Vec<Vec<usize>>,
    routes: Vec<OnceLock<Vec<Option<Route>>>>,
}

impl<'a> Topology<'a> {
    pub fn new(spec: &'a Spec, all: impl IntoIterator<Item = Link>) -> Topology<'a> {
        let mut links: Map<_, Vec<Link>> = Map::default();
        let mut upstream = vec![Vec::new(); spec.processes.len()];
        for link in all {
            links.entry((link.from, link.to)).or_default().push(link);
            upstream[link.to].push(link.from);
        }
        for neighbours in &mut upstream {
            *neighbours = distinct(std::mem::take(neighbours));
            neighbours.sort_by_key(|neighbour| Reverse(spec.processes[*neighbour].reads.len()));
        }
        Topology { spec, links, upstream, routes: vec![OnceLock::new(); spec.processes.len()] }
    }

    /// The steps from a process's input to its output.
    pub fn hop(&self) -> u32 {
        u32::from(self.spec.semantics == Semantics::Moore)
    }

    pub fn links(&self, from: usize, to: usize) -> &[Link] {
        self.links.get(&(from, to)).map_or(&[], Vec::as_slice)
    }

    pub fn upstream(&self, process: usize) -> &[usize] {
        &self.upstream[process]
    }

    pub fn route(&self, process: usize, signal: Signal) -> Option<Route> {
        *self.routes[process].get_or_init(|| self.routes_to(process)).get(signal.index())?
    }

    pub fn knows(&self, process: usize, signal: Signal) -> bool {
        self.route(process, signal).is_some_and(|route| route.hops == 0)
    }

    /// A shortest way to `target` from a process that is `wanted`, with both ends.
    pub fn way_from(&self, wanted: impl Fn(usize) -> bool, target: usize) -> Option<Vec<usize>> {
        let mut onward = Map::default();
        let mut search = self.towards(target).inspect(|(route, next)| _ = onward.insert(route.origin, *next));
        let (start, _) = search.find(|(route, _)| wanted(route.origin))?;
        drop(search);
        Some(std::iter::successors(Some(start.origin), |process| onward[process]).collect())
    }

    fn routes_to(&self, target: usize) -> Vec<Option<Route>> {
        let mut routes = vec![None; self.spec.signals.len()];
        for (route, _) in self.towards(target) {
            let process = &self.spec.processes[route.origin];
            crate::run::spend(process.reads.len() as u64);
            for signal in process.writes.iter().chain(&process.reads) {
                routes[signal.index()].get_or_insert(route);
            }
        }
        routes
    }

    /// The one search: a route from each process that can reach `target`, nearest first, with the second process on it.
    fn towards(&self, target: usize) -> impl Iterator<Item = (Route, Option<usize>)> {
        let mut seen = Set::from_iter([target]);
        let mut queue = VecDeque::from([(Route { via: target, origin: target, hops: 0 }, None)]);
        std::iter::from_fn(move || {
            let (route, next) = queue.pop_front()?;
            for &origin in self.upstream[route.origin].iter().filter(|origin| seen.insert(**origin)) {
                let via = if route.hops == 0 { origin } else { route.via };
                queue.push_back((Route { via, origin, hops: route.hops + 1 }, Some(route.origin)));
            }
            Some((route, next))
        })
    }
}
