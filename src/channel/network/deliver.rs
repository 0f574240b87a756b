//! Delivery. A process gets a fact by computing it, by hearing it from a neighbour who gets it in turn, or by
//! combining parts that it gets.

use std::rc::Rc;

use super::booking::{Blocked, Bookings, Constrained, Parcel, STREAMED};
use super::factor::{Combination, Factors};
use super::wire::{Cargo, Carried};
use super::{Route, Topology};
use crate::channel::contract::{self, Plan};
use crate::channel::{Clock, Fact, Promise};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::flow::classes::{Role, View};
use crate::ltl::Signal;

/// A copy in some process's circuit. If it is timed, it has the fact's value this many steps after the tick.
type Arrival = (Lit, u32);

pub struct Network<'a> {
    topology: &'a Topology<'a>,
    bookings: Bookings<'a>,
    /// One for each process. Its outputs may define further signals that it reads itself.
    circuits: Vec<Circuit>,
    arrived: Map<(usize, Parcel), Arrival>,
    /// The longest deadline that has been missed. An attempt that is under way counts, which keeps routes acyclic.
    missed: Map<(usize, Parcel), (u32, Blocked)>,
    relays: Map<(Fact, View), Option<Rc<Plan>>>,
}

impl<'a> Network<'a> {
    /// It numbers signals of its own from `unused_signal` on.
    pub fn new(topology: &'a Topology, constrained: &'a Constrained, unused_signal: u32) -> Network<'a> {
        let circuits = vec![Circuit::default(); topology.spec.processes.len()];
        let (arrived, missed, relays) = Default::default();
        Network {
            topology,
            bookings: Bookings::new(topology, constrained, unused_signal),
            circuits,
            arrived,
            missed,
            relays,
        }
    }

    /// A copy of `fact` in the circuit of process `to` that keeps `contract`. With `via`, it comes whole from there.
    pub fn deliver(&mut self, to: usize, fact: &Fact, promise: Promise, via: Option<usize>) -> Result<Lit, Blocked> {
        let (parcel, deadline) = match promise {
            Promise::Timed { clock, offset, latency } => {
                (Parcel(fact.clone(), Promise::Timed { clock, offset, latency: 0 }), offset + latency)
            }
            _ => (Parcel(fact.clone(), promise), u32::MAX),
        };
        let (copy, step) = match via {
            Some(from) if promise.is_timed() => self.hear(from, to, &parcel, deadline)?,
            Some(from) => self.spread(from, to, &parcel)?,
            None => self.obtain(to, &parcel, deadline)?,
        };
        Ok(if promise.is_timed() { self.circuits[to].delayed(copy, (deadline - step) as usize) } else { copy })
    }

    /// Passes on what some process has already, so that it is put together only once.
    fn spread(&mut self, from: usize, to: usize, parcel: &Parcel) -> Result<Arrival, Blocked> {
        let has_it = |process: usize| self.arrived.contains_key(&(process, parcel.clone()));
        for hop in self.topology.way_from(has_it, to).unwrap_or(vec![from, to]).windows(2) {
            let arrival = self.hear(hop[0], hop[1], parcel, u32::MAX)?;
            self.arrived.insert((hop[1], parcel.clone()), arrival);
        }
        Ok(self.arrived[&(to, parcel.clone())])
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
        let (Parcel(fact, promise), topology) = (parcel, self.topology);
        let signals = fact.signals();
        let routes: Vec<_> =
            signals.iter().map(|signal| topology.route(to, *signal)).collect::<Option<_>>().ok_or(Blocked::NoRoom)?;
        if routes.iter().all(|route| route.hops == 0) {
            let ready = if let Promise::Timed { offset, .. } = promise { *offset } else { 0 };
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
                    let role = |route: &Route| {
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
        let Parcel(fact, promise) = parcel;
        if *promise == Promise::Rising
            && let Some(copy) = self.combine_flags(to, fact, &view)?
        {
            return Ok((copy, 0));
        }
        let mut factors = Factors::new(fact, &view);
        if *promise == Promise::Notice
            && let Some(parts) = factors.disjuncts()
        {
            let notices =
                parts.iter().map(|part| self.deliver(to, part, *promise, None)).collect::<Result<Vec<_>, _>>()?;
            return Ok((self.circuits[to].any(notices), 0));
        }
        // When nothing less will do, the parts are streamed, and the fact is known at every step with a fixed delay.
        let streamed = factors.has_memory() || matches!(promise, Promise::Rising | Promise::Notice);
        let offset = if let (true, Promise::Timed { offset, .. }) = (streamed, promise) { *offset } else { 0 };
        let (Combination { parts, circuit: combination }, each) =
            (factors.combination(), if streamed { STREAMED } else { *promise });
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
        Ok((circuit.and(running, value), if promise.is_timed() { last + offset } else { 0 }))
    }

    /// Treats the flag as a guarantee of the process, with flags of its own to get.
    fn combine_flags(&mut self, to: usize, flag: &Fact, view: &View) -> Result<Option<Lit>, Blocked> {
        let (names, view) = (flag.signals(), View([&view.0[..], &[Role::Controlled]].concat()));
        let solve = |(flag, view): &(Fact, View)| contract::relay(flag, view).map(Rc::new);
        let Some(plan) = self.relays.entry((flag.canonical(), view)).or_insert_with_key(solve).clone() else {
            return Ok(None);
        };
        let parts: Vec<Fact> =
            plan.needs.iter().map(|need| need.fact.renamed(|signal| names[signal.index()])).collect();
        let mut copies = Map::default();
        for (need, part) in plan.needs.iter().zip(flag.explain_parts(parts)) {
            copies.insert(need.copy, self.deliver(to, &part, need.promise, None)?);
        }
        let connect = |circuit: &mut Circuit, signal: Signal| {
            copies.get(&signal).copied().unwrap_or_else(|| circuit.input(names[signal.index()]))
        };
        Ok(Some(self.circuits[to].embed(&plan.strategy, connect)[0].1))
    }

    fn hear(&mut self, from: usize, to: usize, parcel: &Parcel, deadline: u32) -> Result<Arrival, Blocked> {
        let (Parcel(fact, promise), links) = (parcel, self.topology.links(from, to));
        let (copy, step) = match self.bookings.find(links, parcel, deadline) {
            Some(place) => (self.bookings.listen(place, *promise), place.1),
            None => {
                let (value, ready) = self.prepare(from, parcel, deadline)?;
                let cargo = || Cargo { fact: fact.clone(), promise: *promise, value, ready, readers: Vec::new() };
                match self.bookings.book(links, cargo(), deadline) {
                    Ok(place) => (self.bookings.listen(place, *promise), place.1),
                    Err(blocked) => {
                        self.bookings.overlay(links, &cargo(), deadline, &mut self.circuits[from]).ok_or(blocked)?
                    }
                }
            }
        };
        Ok((self.circuits[to].input(copy), if promise.is_timed() { step } else { 0 }))
    }

    /// Gets the parcel to a process in time for it to send it on.
    fn prepare(&mut self, sender: usize, parcel: &Parcel, deadline: u32) -> Result<Arrival, Blocked> {
        let knows = |signal: &Signal| self.topology.knows(sender, *signal);
        match parcel.1 {
            Promise::Timed { clock: Clock::Guard { signal, .. }, .. } if !knows(&signal) => Err(Blocked::NoRoom),
            Promise::Timed { .. } => {
                self.obtain(sender, parcel, deadline.checked_sub(self.topology.hop()).ok_or(Blocked::NoRoom)?)
            }
            // A copy of a flag may be a single pulse, which could miss its turn.
            Promise::Rising if !parcel.0.signals().iter().all(knows) => {
                let (copy, _) = self.obtain(sender, parcel, deadline)?;
                Ok((self.circuits[sender].so_far(copy), 0))
            }
            _ => self.obtain(sender, parcel, deadline),
        }
    }

    /// The processes' circuits with all encoders and decoders, and what each wire in use carries.
    pub fn finish(mut self) -> (Vec<Circuit>, Vec<(Signal, Vec<Carried>)>) {
        let timetables = self.bookings.finish(&mut self.circuits);
        (self.circuits, timetables)
    }
}
