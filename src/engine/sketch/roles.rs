//! Which processes run the same machine, and how that machine's ports meet each one's signals.

use crate::collections::{Map, Set, distinct};
use crate::ltl::Signal;
use crate::spec::{Process, Spec};

/// A process's share of one bus, or one plain signal.
#[derive(Clone, Debug, PartialEq)]
struct Port {
    name: String,
    /// `None` if the width changes with the size of the game, or from member to member.
    width: Option<usize>,
}

#[derive(Clone, Debug)]
struct Role {
    is_family: bool,
    has_boundaries: bool,
    reads: Vec<Port>,
    writes: Vec<Port>,
}

/// The signals at one port of a machine.
#[derive(Clone, Debug)]
pub struct Connection {
    /// The same for all ports on one bus.
    pub bus: usize,
    pub signals: Signals,
}

#[derive(Clone, Debug)]
pub enum Signals {
    /// `None` at the end of a chain, where a member lacks a neighbour.
    One(Option<Signal>),
    /// Any number, which the machine treats alike.
    Many(Vec<Signal>),
}

/// One process as a member of its role.
#[derive(Clone, Debug)]
pub struct Member {
    pub role: usize,
    /// Its place among the members.
    pub place: usize,
    /// Whether some members of the role lack ports.
    pub has_boundaries: bool,
    /// Whether the role has several members at any size.
    pub is_in_family: bool,
    pub reads: Vec<Connection>,
    pub writes: Vec<Connection>,
}

/// Which processes share a role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// The members of a family, and the single processes that have only some of a member's ports, as a chain's ends do.
    FamiliesAndEnds,
    Families,
    None,
}

/// The roles of a game, for all its sizes.
pub struct Roles {
    roles: Vec<Role>,
    /// The role of each process table, or of each process if nothing is shared.
    index: Map<String, usize>,
    sharing: Sharing,
}

impl Roles {
    /// A port has a fixed width if that is the same in all of `games`.
    pub fn new(games: &[&Spec], sharing: Sharing) -> Roles {
        let mut result = Roles { roles: Vec::new(), index: Map::default(), sharing };
        for spec in games {
            let mut met = Set::default();
            for process in &spec.processes {
                let [reads, writes] = [&process.reads, &process.writes].map(|it| ports(spec, it));
                let index = *result.index.entry(result.key(process).into()).or_insert(result.roles.len());
                if index == result.roles.len() {
                    result.roles.push(Role { reads, writes, is_family: false, has_boundaries: false });
                } else {
                    merge(&mut result.roles[index].reads, &reads);
                    merge(&mut result.roles[index].writes, &writes);
                }
                result.roles[index].is_family |= !met.insert(index);
            }
        }
        if sharing == Sharing::FamiliesAndEnds {
            result.join_ends();
        }
        result
    }

    fn join_ends(&mut self) {
        let is_part = |ports: &[Port], of: &[Port]| ports.iter().all(|port| port.width.is_some() && of.contains(port));
        for index in self.index.values_mut() {
            let end = &self.roles[*index];
            let takes = |it: &Role| it.is_family && is_part(&end.reads, &it.reads) && is_part(&end.writes, &it.writes);
            if let Some(family) = self.roles.iter().position(takes).filter(|_| !end.is_family) {
                *index = family;
                self.roles[family].has_boundaries = true;
            }
        }
    }

    pub fn count(&self) -> usize {
        self.roles.len()
    }

    /// Whether this way of sharing differs from the next weaker one.
    pub fn shares_more(&self) -> bool {
        self.roles.iter().any(|role| match self.sharing {
            Sharing::FamiliesAndEnds => role.has_boundaries,
            Sharing::Families => role.is_family || role.reads.iter().chain(&role.writes).any(|it| it.width.is_none()),
            Sharing::None => true,
        })
    }

    fn key<'a>(&self, process: &'a Process) -> &'a str {
        if self.sharing == Sharing::None { &process.name } else { &process.role }
    }

    /// Each process of `spec` in its role; `None` if the ports of one do not fit.
    pub fn cast(&self, spec: &Spec) -> Option<Vec<Member>> {
        let buses = distinct(self.roles.iter().flat_map(|role| &role.writes).map(|port| port.name.as_str()));
        let mut counts = vec![0; self.roles.len()];
        let mut member = |process: &Process| {
            let index = *self.index.get(self.key(process))?;
            let role = &self.roles[index];
            counts[index] += 1;
            Some(Member {
                role: index,
                place: counts[index] - 1,
                has_boundaries: role.has_boundaries,
                is_in_family: role.is_family,
                reads: connections(spec, &buses, &role.reads, &process.reads)?,
                writes: connections(spec, &buses, &role.writes, &process.writes)?,
            })
        };
        spec.processes.iter().map(&mut member).collect()
    }
}

fn port_name(spec: &Spec, signal: Signal) -> &str {
    let info = &spec.signals[signal.index()];
    info.bus.as_ref().map_or(&info.name, |(bus, _)| bus)
}

fn at_port(spec: &Spec, name: &str, signals: &[Signal]) -> Vec<Signal> {
    signals.iter().copied().filter(|signal| port_name(spec, *signal) == name).collect()
}

fn ports(spec: &Spec, signals: &[Signal]) -> Vec<Port> {
    let port = |name: &str| Port { name: name.into(), width: Some(at_port(spec, name, signals).len()) };
    distinct(signals.iter().map(|signal| port_name(spec, *signal))).into_iter().map(port).collect()
}

/// Makes `ports` fit a process with the `others` as well.
fn merge(ports: &mut Vec<Port>, others: &[Port]) {
    ports.iter_mut().filter(|port| !others.contains(port)).for_each(|port| port.width = None);
    for other in others {
        if ports.iter().all(|port| port.name != other.name) {
            ports.push(Port { width: None, ..other.clone() });
        }
    }
}

fn connections(spec: &Spec, buses: &[&str], ports: &[Port], signals: &[Signal]) -> Option<Vec<Connection>> {
    let (mut connections, mut connected) = (Vec::new(), 0);
    for port in ports {
        let signals = at_port(spec, &port.name, signals);
        connected += signals.len();
        let bus = buses.iter().position(|name| *name == port.name).unwrap_or(buses.len());
        let at_port = match port.width {
            None => vec![Signals::Many(signals)],
            Some(width) if width == signals.len() => signals.into_iter().map(Some).map(Signals::One).collect(),
            Some(width) if signals.is_empty() => vec![Signals::One(None); width],
            Some(_) => return None,
        };
        connections.extend(at_port.into_iter().map(|signals| Connection { bus, signals }));
    }
    (connected == signals.len()).then_some(connections)
}
