//! Finding room for a fact on the wires between two processes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::wire::{Cargo, Carried, Reader, Wire};
use super::{Link, Topology};
use crate::channel::code::Blocks;
use crate::channel::{Clock, Code, Fact, Ports, Promise};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::Signal;

/// Why a fact cannot be delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blocked {
    NoRoom,
    /// Another code for this constrained wire might do.
    WrongCode(Signal),
    /// This constrained wire has no code yet.
    NoCode(Signal),
}

/// The wires that their writers' strategies drive, with their codes where some have been found.
pub type Constrained = Map<Signal, Option<Coded>>;
type Coded = (Arc<dyn Code>, Ports);

/// A fact under a contract. If that is timed, its latency is left at 0, and a deadline goes with it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Parcel(pub Fact, pub Promise);

pub const STREAMED: Promise = Promise::Timed { clock: Clock::STREAM, offset: 0, latency: 0 };

/// A link, and on it the step of a timed fact or the turn of another.
pub type Place = (Link, u32);

pub struct Bookings<'a> {
    topology: &'a Topology<'a>,
    constrained: &'a Constrained,
    wires: BTreeMap<Signal, Wire>,
    placed: Map<(Signal, Parcel), u32>,
    unused_signal: u32,
}

impl<'a> Bookings<'a> {
    pub fn new(topology: &'a Topology, constrained: &'a Constrained, unused_signal: u32) -> Bookings<'a> {
        let coded = |(wire, code): (&Signal, &Option<Coded>)| {
            Some((*wire, Wire::new(topology.spec.writer(*wire)?, code.as_ref()?.0.clone())))
        };
        Bookings {
            topology,
            constrained,
            wires: constrained.iter().filter_map(coded).collect(),
            placed: Map::default(),
            unused_signal,
        }
    }

    /// Where the parcel already travels in time.
    pub fn find(&self, links: &[Link], parcel: &Parcel, deadline: u32) -> Option<Place> {
        let place = |link: &Link| Some((*link, *self.placed.get(&(link.wire, parcel.clone()))?));
        links.iter().filter_map(place).find(|(_, place)| *place <= deadline)
    }

    /// Takes the earliest slot on any of the links, or a turn on the one with the fewest.
    pub fn book(&mut self, links: &[Link], cargo: Cargo, deadline: u32) -> Result<Place, Blocked> {
        let mut best: Option<Place> = None;
        let mut blocked = Blocked::NoRoom;
        for link in links {
            match self.constrained.get(&link.wire) {
                Some(None) => {
                    blocked = blocked.max(Blocked::NoCode(link.wire));
                    continue;
                }
                Some(Some(_)) => blocked = blocked.max(Blocked::WrongCode(link.wire)),
                None => {}
            }
            let plain = || Wire::new(link.from, Arc::new(Blocks::plain(self.topology.hop())));
            let place = self.wires.entry(link.wire).or_insert_with(plain).room_for(&cargo, deadline);
            best = best.into_iter().chain(place.map(|place| (*link, place))).min_by_key(|(_, place)| *place);
        }
        let (link, place) = best.ok_or(blocked)?;
        self.placed.insert((link.wire, Parcel(cargo.fact.clone(), cargo.promise)), place);
        self.wires.get_mut(&link.wire).ok_or(blocked)?.book(place, cargo);
        Ok((link, place))
    }

    /// The signal on which the link's reader gets what travels at `place`.
    pub fn listen(&mut self, (link, place): Place, promise: Promise) -> Signal {
        // Facts that share a wire by fixed slots share the delay line behind it too, so they need no signal of their own.
        let copy = if promise.is_timed() && promise != STREAMED { link.wire } else { Signal(self.unused_signal) };
        self.unused_signal += 1;
        let wire = self.wires.get_mut(&link.wire).expect("the place was booked");
        wire.cargo(place, promise).readers.push(Reader { process: link.to, copy, cancels: None });
        copy
    }

    /// Network coding: two streams share a wire as their exclusive or, if each reader knows the one that it does not want.
    pub fn overlay(
        &mut self,
        links: &[Link],
        new: &Cargo,
        deadline: u32,
        writer: &mut Circuit,
    ) -> Option<(Signal, u32)> {
        let knows =
            |process: usize, fact: &Fact| fact.signals().iter().all(|signal| self.topology.knows(process, *signal));
        let fits = |link: &Link| {
            let (step, old) = self.wires.get(&link.wire)?.timed.first_key_value()?;
            let cancels = old.readers.iter().all(|reader| reader.cancels.is_none() && knows(reader.process, &new.fact));
            let aligned =
                (old.promise, new.promise) == (STREAMED, STREAMED) && old.ready == new.ready && *step <= deadline;
            (aligned && cancels && knows(link.to, &old.fact)).then_some((*link, *step))
        };
        let (link, step) = links.iter().find_map(fits)?;
        let copy = self.listen((link, step), STREAMED);
        let cargo = self.wires.get_mut(&link.wire)?.cargo(step, STREAMED);
        self.placed.remove(&(link.wire, Parcel(cargo.fact.clone(), STREAMED)));
        for reader in &mut cargo.readers {
            reader.cancels = Some(if reader.copy == copy { cargo.fact.clone() } else { new.fact.clone() });
        }
        cargo.value = writer.xor(cargo.value, new.value);
        cargo.fact = Fact::built(cargo.fact.meaning().zip(new.fact.meaning()).map(|(a, b)| a.xor(b)), |circuit| {
            let [a, b]: [Lit; 2] = [&cargo.fact, &new.fact].map(|fact| fact.computed_in(circuit));
            circuit.xor(a, b)
        });
        Some((copy, step))
    }

    /// Adds the encoders and decoders to the processes' circuits, and tells what each wire in use carries.
    pub fn finish(&self, circuits: &mut [Circuit]) -> Vec<(Signal, Vec<Carried>)> {
        for (signal, wire) in &self.wires {
            let circuit = &mut circuits[wire.writer];
            let data = wire.encode(circuit);
            let outputs = match self.constrained.get(signal) {
                Some(Some((_, ports))) => vec![(ports.data, data), (ports.beat, wire.beat(circuit))],
                _ => vec![(*signal, wire.code.drive(circuit, data))],
            };
            circuit.outputs.extend(outputs);
            wire.add_decoders(*signal, circuits);
        }
        let timetables = self.wires.iter().map(|(signal, wire)| (*signal, wire.timetable()));
        timetables.filter(|(_, carried)| !carried.is_empty()).collect()
    }
}
