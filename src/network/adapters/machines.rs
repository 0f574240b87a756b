//! An adapter that is given as two small circuits, which move one bit.

use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;
use crate::network::idioms::slot;
use crate::network::{Ends, Link, Net, Service, Terms};

/// When bits go in and come out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rhythm {
    /// A bit goes in at every step that is a multiple of this.
    pub pace: usize,
    /// It comes out this many steps later.
    pub latency: usize,
    /// The steps that the writer's outputs take. With one, the bit of step 0 is zero, and may be lost.
    pub lag: usize,
}

/// Signals are numbered as in the constants, and then as in the list that [`by_machines`] gets.
#[derive(Clone)]
pub struct Machines {
    pub encoder: Circuit,
    pub decoder: Circuit,
    pub rhythm: Rhythm,
}

impl Machines {
    /// The encoder's input, and the decoder's output.
    pub const BIT: Signal = Signal(0);
    pub const COPY: Signal = Signal(1);
    /// Both may read this, which holds whenever a bit goes in.
    pub const BEAT: Signal = Signal(2);
    pub const OWN_SIGNALS: usize = 3;
}

/// A stream or a queue with a copy of the machines on each of the `slices`, which list the signals that they use.
pub fn by_machines(machines: Machines, slices: Vec<Vec<Signal>>) -> Link {
    let Rhythm { pace, latency, lag } = machines.rhythm;
    let (service, phrase) = match pace {
        1 => (Service::Stream, "in an invented code".to_owned()),
        _ => (Service::Queue, format!("in an invented code of {pace} steps to a symbol")),
    };
    let terms = Terms { service, pace, ..Terms::stream(slices.len(), lag + latency) };
    Link::new(terms, phrase, move |net: &mut Net, _, word: &[Lit]| {
        let received = slices.iter().zip(word).map(|(signals, bit)| carry_bit(net, &machines, signals, *bit)).collect();
        let taken = slot(&mut net.gates, pace - lag, pace);
        Ends { taken, arrived: slot(&mut net.gates, latency, pace), word: received }
    })
}

fn carry_bit(net: &mut Net, machines: &Machines, signals: &[Signal], bit: Lit) -> Lit {
    let Rhythm { pace, latency, lag } = machines.rhythm;
    let (bit, beat) = (net.gates.delayed(bit, lag), slot(&mut net.gates, 0, pace));
    let real = |signal: Signal| signals[signal.index() - Machines::OWN_SIGNALS];
    let connect = |gates: &mut Circuit, signal: Signal| match signal {
        Machines::BIT => bit,
        Machines::BEAT => beat,
        _ => gates.input(real(signal)),
    };
    for (wire, value) in net.gates.embed(&machines.encoder, connect) {
        net.drive_at_once(real(wire), value);
    }
    let (_, copy) = net.gates.embed(&machines.decoder, connect)[0];
    let has_begun = net.gates.since_step((lag * pace + latency) as u64);
    net.gates.and(copy, has_begun)
}
