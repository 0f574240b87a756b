//! Adapters for wires on which the writer has guarantees of its own. A [`Code`] is one more guarantee in the writer's
//! game, and the strategy that wins it is the encoder.

use std::sync::Arc;

use crate::channel::{Blocks, Clock, Code, Ports, Promise, Turn, codes};
use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};
use crate::network::{Ends, Link, Net, Service, Terms};
use crate::spec::Semantics;
use crate::{game, run, verify};

/// The work for one game. Most codes are lost at once, and there are dozens.
const FUEL: u64 = 1 << 19;
/// The encoder's inputs, far past the signals of any game. The data for each wire follow the beat.
const BEAT: Signal = Signal(1 << 28);

/// Wires with the rules that their writer must keep, and what it may assume.
#[derive(Clone)]
pub struct RuledWires {
    pub wires: Vec<Signal>,
    pub rules: Formula,
    pub assumed: Formula,
    /// The inputs in the rules that the reader has too.
    pub ticks: Vec<Signal>,
}

impl RuledWires {
    /// A queue that takes a symbol in each block of a few steps. An output takes `lag` steps.
    pub fn in_blocks(&self, lag: usize) -> Option<Link> {
        let (code, encoder) = self.first_kept(self.wires.len(), lag, |code| code.blocks().is_some())?;
        let Blocks { start, period, lead } = code.blocks()?;
        let stream = Terms::stream(self.wires.len(), lead as usize);
        let terms = Terms { service: Service::Queue, pace: period as usize, ..stream };
        let wires = self.wires.clone();
        let phrase = format!("one symbol in {period} steps, as the guarantees allow");
        Some(Link::new(terms, phrase, move |net: &mut Net, _, word: &[Lit]| {
            let [taken, arrived] = [start, start + lead].map(|first| Clock::Every(period).after(&mut net.gates, first));
            drive(net, &encoder, taken, word);
            Ends { taken, arrived, word: wires.iter().map(|wire| net.gates.input(*wire)).collect() }
        }))
    }

    /// A queue that takes a symbol at each tick and holds it in between, if that keeps the rules.
    pub fn at_ticks(&self, lag: usize) -> Option<Link> {
        let encoder = |tick: Signal, is_low: bool| {
            let mut encoder = Circuit::default();
            let ticks = encoder.input(tick).negated_if(is_low);
            for (place, &wire) in (1..).zip(&self.wires) {
                let bit = encoder.input(data(place));
                let held = encoder.held(ticks, bit);
                let shown = encoder.delayed(held, lag);
                encoder.outputs.push((wire, shown));
            }
            encoder
        };
        let goal = [self.assumed.implies(&self.rules)];
        let keeps_rules = |encoder: &Circuit| run::with_fuel(FUEL, || verify::holds(encoder, &[], &goal).is_ok());
        let mut ticks = self.ticks.iter().flat_map(|tick| [(*tick, false), (*tick, true)]);
        let (tick, is_low) = ticks.find(|(tick, is_low)| keeps_rules(&encoder(*tick, *is_low)) == Some(true))?;
        let (encoder, wires) = (encoder(tick, is_low), self.wires.clone());
        let terms = Terms { service: Service::Queue, stalls: true, pace: 3, ..Terms::stream(wires.len(), lag) };
        Some(Link::new(terms, "one symbol at each tick that both ends see", move |net: &mut Net, _, word: &[Lit]| {
            drive(net, &encoder, Lit::TRUE, word);
            let taken = net.gates.input(tick).negated_if(is_low);
            let word = wires.iter().map(|wire| net.gates.input(*wire)).collect();
            Ends { taken, arrived: net.gates.delayed(taken, lag), word }
        }))
    }

    /// A mirror of `width` bits that rise once and stay, on a wire that cannot keep a rhythm.
    pub fn for_alarms(&self, width: usize, lag: usize) -> Option<Link> {
        let has_room = |code: &dyn Code| code.has_turn_for(Promise::Rising, width.saturating_sub(1));
        let (code, encoder) = self.first_kept(1, lag, |code| code.blocks().is_none() && has_room(code))?;
        let pace = 2 << width;
        let terms = Terms { service: Service::Mirror, latency: None, pace, ..Terms::stream(width, 0) };
        let wire = self.wires[0];
        Some(Link::new(terms, format!("in the {} code", code.name()), move |net: &mut Net, _, word: &[Lit]| {
            let flags: Vec<(Promise, Lit)> = word.iter().map(|bit| (Promise::Rising, *bit)).collect();
            let data = code.encode(&mut net.gates, &flags);
            drive(net, &encoder, Lit::TRUE, &[data]);
            let line = net.gates.input(wire);
            let decode = |index: usize| {
                let pulse = code.decode(&mut net.gates, line, Promise::Rising, Turn { index, count: width });
                net.gates.so_far(pulse)
            };
            Ends::steady((0..width).map(decode).collect())
        }))
    }

    /// The first code that is `wanted` and that the writer can keep on the first `count` wires, with its strategy.
    fn first_kept(
        &self,
        count: usize,
        lag: usize,
        wanted: impl Fn(&dyn Code) -> bool,
    ) -> Option<(Arc<dyn Code>, Circuit)> {
        let semantics = if lag == 0 { Semantics::Mealy } else { Semantics::Moore };
        let strategy = |guarantee: &dyn Fn(Ports) -> Formula| {
            let ports = (1..).zip(&self.wires[..count]).map(|(at, &wire)| Ports { wire, data: data(at), beat: BEAT });
            let goal = self.assumed.implies(&self.rules.and(&Formula::all(ports.map(guarantee))));
            run::with_fuel(FUEL, || game::synthesize(&goal, &self.wires, &Circuit::default(), semantics)).flatten()
        };
        let mut codes = codes(lag as u32);
        codes.retain(|code| wanted(&**code));
        strategy(&|ports| codes.first().map_or(Formula::constant(false), |code| code.precondition(ports.wire)))?;
        codes.into_iter().find_map(|code| Some((code.clone(), strategy(&|ports| code.guarantee(ports))?)))
    }
}

fn data(place: u32) -> Signal {
    Signal(BEAT.0 + place)
}

fn drive(net: &mut Net, encoder: &Circuit, beat: Lit, word: &[Lit]) {
    let connect = |gates: &mut Circuit, signal: Signal| match signal.0.checked_sub(BEAT.0) {
        None => gates.input(signal),
        Some(0) => beat,
        Some(place) => word[place as usize - 1],
    };
    for (wire, value) in net.gates.embed(encoder, connect) {
        net.drive_at_once(wire, value);
    }
}
