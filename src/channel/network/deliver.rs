//! Delivery. A process gets a fact by computing it, by hearing it from a neighbour who gets it in turn, or by
//! combining parts that it gets.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::factor::{Combination, Factors};
use super::wire::{Carried, Reader, Slot, Wire};
use super::{Link, Topology};
use crate::channel::receiver::{self, Plan};
use crate::channel::{Clock, Code, Contract, Fact, Ports};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::flow::classes::{Role, View};
use crate::ltl::Signal;

/// Why a fact cannot be delivered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blocked {
    NoRoom,
    /// Another code for this constrained wire might do.
    WrongCode(Signal),
    /// This constrained wire has no code yet.
    NoCode(Signal),
}

/// A copy in some process's circuit. If it is timed, it has the fact's value this many steps after the tick.
type Arrival = (Lit, u32);

/// A fact under a contract. If that is timed, its latency is left at 0, and a deadline goes with it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Parcel(Fact, Contract);

pub struct Network<'a> {
    topology: &'a Topology<'a>,
    /// The wires that their writers' strategies drive, with their codes where some have been found.
    constrained: &'a Map<Signal, Option<(Code, Ports)>>,
    /// One for each process. Its outputs may define further signals that it reads itself.
    pub circuits: Vec<Circuit>,
    wires: BTreeMap<Signal, Wire>,
    /// Where a parcel is on a wire: its step if it is timed, else its turn.
    placed: Map<(Signal, Parcel), u32>,
    arrived: Map<(usize, Parcel), Arrival>,
    /// The longest deadline that has been missed. An attempt that is under way counts, which keeps routes acyclic.
    missed: Map<(usize, Parcel), (u32, Blocked)>,
    relays: Map<(Fact, View), Option<Rc<Plan>>>,
    unused_signal: u32,
}

impl<'a> Network<'a> {
    /// It numbers signals of its own from `unused_signal` on.
    pub fn new(
        topology: &'a Topology,
        constrained: &'a Map<Signal, Option<(Code, Ports)>>,
        unused_signal: u32,
    ) -> Network<'a> {
        let circuits = vec![Circuit::default(); topology.spec.processes.len()];
        let (wires, placed, arrived, missed, relays) = Default::default();
        Network { topology, constrained, circuits, wires, placed, arrived, missed, relays, unused_signal }
    }

    /// A copy of `fact` in the circuit of process `to` that keeps `contract`. With `via`, it comes whole from there.
    pub fn deliver(&mut self, to: usize, fact: &Fact, contract: Contract, via: Option<usize>) -> Result<Lit, Blocked> {
        let (parcel, deadline) = match contract {
            Contract::Timed { clock, offset, latency } => {
                (Parcel(fact.clone(), Contract::Timed { clock, offset, latency: 0 }), offset + latency)
            }
            _ => (Parcel(fact.clone(), contract), u32::MAX),
        };
        let (copy, step) = match via {
            Some(from) => self.hear(from, to, &parcel, deadline)?,
            None => self.obtain(to, &parcel, deadline)?,
        };
        Ok(if contract.is_timed() { self.circuits[to].delayed(copy, (deadline - step) as usize) } else { copy })
    }

    fn obtain(&mut self, to: usize, parcel: &Parcel, deadline: u32) -> Result<Arrival, Blocked> {
        let key = (to, parcel.clone());
        if let Some(arrival) = self.arrived.get(&key).filter(|(_, step)| *step <= deadline) {
            return Ok(*arrival);
        }
        if let Some((_, blocked)) = self.missed.get(&key).filter(|(missed, _)| *missed >= deadline) {
            return Err(*blocked);
        }
        self.missed.insert(key.clone(), (deadline, Blocked::NoRoom));
        let result = self.find_way(to, parcel, deadline);
        match result {
            Ok(arrival) => {
                self.missed.remove(&key);
                self.arrived.insert(key, arrival);
            }
            Err(blocked) => _ = self.missed.insert(key, (deadline, blocked)),
        }
        result
    }

    fn find_way(&mut self, to: usize, parcel: &Parcel, deadline: u32) -> Result<Arrival, Blocked> {
        let (Parcel(fact, contract), topology) = (parcel, self.topology);
        let signals = fact.signals();
        let routes: Vec<_> =
            signals.iter().map(|signal| topology.route(to, *signal)).collect::<Option<_>>().ok_or(Blocked::NoRoom)?;
        if routes.iter().all(|route| route.hops == 0) {
            let ready = if let Contract::Timed { offset, .. } = contract { *offset } else { 0 };
            return if ready <= deadline {
                Ok((fact.computed_in(&mut self.circuits[to]), ready))
            } else {
                Err(Blocked::NoRoom)
            };
        }
        // Neighbours that can get the whole fact without the asker's help, nearest first.
        let hops = |from: usize| {
            signals.iter().try_fold(0, |most, signal| {
                Some(topology.route(from, *signal).filter(|route| route.via != to)?.hops.max(most))
            })
        };
        let mut neighbours: Vec<(u32, usize)> =
            topology.upstream(to).iter().filter_map(|from| Some((hops(*from)?, *from))).collect();
        neighbours.sort_by_key(|(hops, _)| *hops);
        let (is_split, furthest) =
            (routes.iter().any(|route| route.via != routes[0].via), routes.iter().map(|route| route.hops).max());
        let (near, far) = neighbours.split_at(neighbours.partition_point(|(hops, _)| Some(*hops) < furthest));
        let ways = near.iter().map(Some).chain(is_split.then_some(None)).chain(far.iter().map(Some));
        let mut blocked = Blocked::NoRoom;
        for way in ways {
            let result = match way {
                Some((_, from)) => self.hear(*from, to, parcel, deadline),
                None => {
                    let role = |route: &super::Route| {
                        if route.hops == 0 { Role::Visible } else { Role::Hidden { source: route.via, distance: 0 } }
                    };
                    self.combine(to, parcel, deadline, View(routes.iter().map(role).collect()).canonical().0)
                }
            };
            match result {
                Ok(arrival) => return Ok(arrival),
                Err(why) => blocked = blocked.max(why),
            }
        }
        Err(blocked)
    }

    fn combine(&mut self, to: usize, parcel: &Parcel, deadline: u32, view: View) -> Result<Arrival, Blocked> {
        let Parcel(fact, contract) = parcel;
        if *contract == Contract::Rising
            && let Some(copy) = self.combine_flags(to, fact, &view)?
        {
            return Ok((copy, 0));
        }
        let mut factors = Factors::new(fact, &view);
        if *contract == Contract::Notice
            && let Some(parts) = factors.disjuncts()
        {
            let notices =
                parts.iter().map(|part| self.deliver(to, part, *contract, None)).collect::<Result<Vec<_>, _>>()?;
            return Ok((self.circuits[to].any(notices), 0));
        }
        // When nothing less will do, the parts are streamed, and the fact is known at every step with a fixed delay.
        let stream = Contract::Timed { clock: Clock::STREAM, offset: 0, latency: 0 };
        let streamed = factors.has_memory() || matches!(contract, Contract::Rising | Contract::Notice);
        let offset = if let (true, Contract::Timed { offset, .. }) = (streamed, contract) { *offset } else { 0 };
        let (Combination { parts, circuit: combination }, each) =
            (factors.combination(), if streamed { stream } else { *contract });
        let part_deadline = deadline.checked_sub(offset).ok_or(Blocked::NoRoom)?;
        let arrivals = parts
            .into_iter()
            .map(|part| self.obtain(to, &Parcel(part, each), part_deadline))
            .collect::<Result<Vec<_>, _>>()?;
        let (circuit, last) = (&mut self.circuits[to], arrivals.iter().map(|(_, step)| *step).max().unwrap_or(0));
        let running = if streamed { circuit.since_step(last.into()) } else { Lit::TRUE };
        let aligned = |circuit: &mut Circuit, part: Signal| {
            arrivals.get(part.index()).map_or(running, |(copy, step)| circuit.delayed(*copy, (last - step) as usize))
        };
        let value = circuit.embed(&combination, aligned)[0].1;
        Ok((circuit.and(running, value), if contract.is_timed() { last + offset } else { 0 }))
    }

    /// Treats the flag as a guarantee of the process, with flags of its own to get.
    fn combine_flags(&mut self, to: usize, flag: &Fact, view: &View) -> Result<Option<Lit>, Blocked> {
        let (names, view) = (flag.signals(), View([&view.0[..], &[Role::Controlled]].concat()));
        let solve = |(flag, view): &(Fact, View)| receiver::relay(flag, view).map(Rc::new);
        let Some(plan) = self.relays.entry((flag.canonical(), view)).or_insert_with_key(solve).clone() else {
            return Ok(None);
        };
        let mut copies = Map::default();
        for need in &plan.needs {
            copies.insert(
                need.copy,
                self.deliver(to, &need.fact.renamed(|signal| names[signal.index()]), need.contract, None)?,
            );
        }
        let connect = |circuit: &mut Circuit, signal: Signal| {
            copies.get(&signal).copied().unwrap_or_else(|| circuit.input(names[signal.index()]))
        };
        Ok(Some(self.circuits[to].embed(&plan.strategy, connect)[0].1))
    }

    fn hear(&mut self, from: usize, to: usize, parcel: &Parcel, deadline: u32) -> Result<Arrival, Blocked> {
        let (links, timed) = (self.topology.links(from, to), parcel.1.is_timed());
        let in_time = |link: &Link| {
            Some((*link, *self.placed.get(&(link.wire, parcel.clone())).filter(|place| !timed || **place <= deadline)?))
        };
        let (link, place) =
            links.iter().find_map(in_time).map_or_else(|| self.send(from, links, parcel, deadline), Ok)?;
        let wire = self.wires.get_mut(&link.wire).ok_or(Blocked::NoRoom)?;
        let slot = if timed { wire.timed.get_mut(&place) } else { wire.turns.get_mut(place as usize) }
            .ok_or(Blocked::NoRoom)?;
        let copy = (!timed).then_some(Signal(self.unused_signal));
        self.unused_signal += 1;
        slot.readers.push(Reader { process: to, heard: link.heard, copy });
        Ok((self.circuits[to].input(copy.unwrap_or(link.heard)), if timed { place } else { 0 }))
    }

    /// Books the earliest slot on any of the links, or a turn on the one with the fewest.
    fn send(&mut self, from: usize, links: &[Link], parcel: &Parcel, deadline: u32) -> Result<(Link, u32), Blocked> {
        let (Parcel(fact, contract), hop) = (parcel, self.topology.hop());
        if let Contract::Timed { clock: Clock::Guard { signal, .. }, .. } = contract
            && !self.topology.knows(from, *signal)
        {
            return Err(Blocked::NoRoom);
        }
        let earlier = if contract.is_timed() { deadline.checked_sub(hop).ok_or(Blocked::NoRoom)? } else { deadline };
        let (mut value, ready) = self.obtain(from, parcel, earlier)?;
        if *contract == Contract::Rising && !fact.signals().iter().all(|signal| self.topology.knows(from, *signal)) {
            value = self.circuits[from].so_far(value);
        }
        let (mut best, mut blocked): (Option<(Link, u32)>, _) = (None, Blocked::NoRoom);
        for link in links {
            let code = match self.constrained.get(&link.wire) {
                Some(None) => {
                    blocked = blocked.max(Blocked::NoCode(link.wire));
                    continue;
                }
                Some(Some((code, _))) => {
                    blocked = blocked.max(Blocked::WrongCode(link.wire));
                    *code
                }
                None if link.lossy => Code::Level { level: true },
                None => Code::plain(hop),
            };
            let wire = self.wires.entry(link.wire).or_insert_with(|| Wire::new(from, code));
            let place = match contract {
                Contract::Timed { clock, .. } => wire.free_slot(*clock, ready, deadline),
                _ => wire.has_turn_for(*contract).then_some(wire.turns.len() as u32),
            };
            best = best.into_iter().chain(place.map(|place| (*link, place))).min_by_key(|(_, place)| *place);
        }
        let (link, place) = best.ok_or(blocked)?;
        let (wire, slot) = (
            self.wires.get_mut(&link.wire).ok_or(blocked)?,
            Slot { fact: fact.clone(), contract: *contract, value, ready, readers: Vec::new() },
        );
        match contract {
            Contract::Timed { clock, .. } => wire.book(*clock, place, slot),
            _ => wire.turns.push(slot),
        }
        self.placed.insert((link.wire, parcel.clone()), place);
        Ok((link, place))
    }

    /// Adds the encoders and decoders. Returns the processes' circuits, and what each wire in use carries.
    pub fn finish(mut self) -> (Vec<Circuit>, Vec<(Signal, Vec<Carried>)>) {
        let coded: Set<Signal> = self.constrained.iter().filter_map(|(wire, code)| code.map(|_| *wire)).collect();
        for (wire, (code, _)) in coded.iter().filter_map(|wire| Some((*wire, self.constrained[wire]?))) {
            self.wires.entry(wire).or_insert_with(|| Wire::new(self.topology.spec.writer(wire).unwrap_or(0), code));
        }
        for (signal, wire) in &self.wires {
            let circuit = &mut self.circuits[wire.writer];
            let (data, beat) = wire.encode(circuit);
            match self.constrained.get(signal) {
                Some(Some((_, ports))) => circuit.outputs.extend([(ports.data, data), (ports.beat, beat)]),
                _ => {
                    let lag = if let Code::Blocks { lead, .. } = wire.code { lead } else { 1 };
                    let driven = circuit.delayed(data, lag as usize);
                    circuit.outputs.push((*signal, driven));
                }
            }
            for (index, slot) in wire.turns.iter().enumerate() {
                for reader in &slot.readers {
                    let circuit = &mut self.circuits[reader.process];
                    let decoded = wire.decode(circuit, index, reader.heard);
                    circuit.outputs.extend(reader.copy.map(|copy| (copy, decoded)));
                }
            }
        }
        let timetables = self.wires.iter().map(|(signal, wire)| (*signal, wire.timetable()));
        (self.circuits, timetables.filter(|(_, carried)| !carried.is_empty()).collect())
    }
}
