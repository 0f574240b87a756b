//! Who hears whom, and the shortest way by which news of a signal reaches a process.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::OnceLock;

use crate::collections::{Map, distinct};
use crate::ltl::Signal;
use crate::spec::{Semantics, Spec};

/// A way from one process to another. The reader hears the wire itself, or an input that is assumed to echo it.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub wire: Signal,
    pub heard: Signal,
    /// The level whose echo may be late or missing, though never invented and not missing for ever.
    pub lossy: Option<bool>,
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
        let (mut onward, mut queue) = (Map::from_iter([(target, None)]), VecDeque::from([target]));
        while let Some(process) = queue.pop_front() {
            if wanted(process) {
                return Some(std::iter::successors(Some(process), |process| onward[process]).collect());
            }
            queue.extend(self.upstream[process].iter().filter(|from| onward.try_insert(**from, Some(process)).is_ok()));
        }
        None
    }

    fn routes_to(&self, target: usize) -> Vec<Option<Route>> {
        let (mut routes, mut seen) = (vec![None; self.spec.signals.len()], vec![false; self.spec.processes.len()]);
        let mut queue = VecDeque::from([Route { via: target, origin: target, hops: 0 }]);
        seen[target] = true;
        while let Some(route) = queue.pop_front() {
            let process = &self.spec.processes[route.origin];
            crate::run::spend(process.reads.len() as u64);
            for signal in process.writes.iter().chain(&process.reads) {
                routes[signal.index()].get_or_insert(route);
            }
            for &origin in self.upstream[route.origin].iter().filter(|next| !std::mem::replace(&mut seen[**next], true))
            {
                queue.push_back(Route {
                    via: if route.hops == 0 { origin } else { route.via },
                    origin,
                    hops: route.hops + 1,
                });
            }
        }
        routes
    }
}
