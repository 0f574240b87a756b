//! The links between two neighbours: which adapters work over the lanes that join them.

use std::cell::OnceCell;

use super::adapters::codes::RuledWires;
use super::adapters::redundancy::{checked, failover, hamming, side_by_side, vote, with_parity};
use super::adapters::timing::{Reading, calibrated, muted_until, repeated};
use super::adapters::wires::{bare, flagged, in_turns, shielded};
use super::adapters::{messages, mirrors, sharing};
use super::probe::{Flag, Lane};
use super::{Link, Service};
use crate::collections::distinct;
use crate::ltl::Signal;

/// No symbol is sent more often than this to get it through.
const MOST_REPEATS: usize = 9;
/// The width at which an adapter for any width is tried.
const TRIAL_WIDTH: usize = 2;
/// So many of the writer's inputs are tried as the signal that gives it its turn.
const MOST_TURN_SIGNALS: usize = 4;

/// Makes a sample of any width.
type Widener = Box<dyn Fn(usize) -> Link>;

/// All that leads from one process to a neighbour.
#[derive(Default)]
pub struct Connection {
    /// Wires that the formulas do not mention.
    pub free: Vec<Signal>,
    /// Wires on which the writer must keep rules of its own.
    pub ruled: Option<RuledWires>,
    /// The lanes that the assumptions describe.
    pub lanes: Vec<Lane>,
    /// The same, in groups whose faults are independent.
    pub groups: Vec<Vec<Lane>>,
    /// Inputs of the writer that may tell it when the lanes are free.
    pub turns: Vec<Signal>,
    /// If the lanes are a bus that several processes drive: this one's number, and how many there are.
    pub slot: Option<(usize, usize)>,
    /// A link that was invented for this connection, because no other would do.
    pub invented: Option<Link>,
    /// Trials take time, so they wait until a link is asked for.
    hop: OnceCell<Hop>,
}

impl Connection {
    /// The lanes or wires as they are, taken for a stream. An output takes `lag` steps.
    pub fn bare(&self, lag: usize) -> Option<Link> {
        let lanes = if self.free.is_empty() { self.lanes.clone() } else { as_lanes(&self.free, false) };
        (!lanes.is_empty()).then(|| bare(&lanes, lag))
    }

    /// `passes` tries a link out.
    pub fn hop(&self, lag: usize, passes: &dyn Fn(&Link) -> bool) -> &Hop {
        self.hop.get_or_init(|| {
            if let Some(link) = &self.invented {
                return Hop { proven: vec![link.clone()], ..Hop::default() };
            }
            let cable = Cable { lanes: &self.lanes, groups: &self.groups, lag };
            let mut hop = Hop::default();
            if !self.free.is_empty() {
                hop.absorb(Hop::of_wires(&self.free, lag));
            }
            if let Some((index, count)) = self.slot {
                let delay = cable.delay();
                hop.proven.push(sharing::by_turns(bare(&self.lanes, lag), delay, index, count));
            } else if !self.lanes.is_empty() {
                hop.absorb(Hop::of_lanes(&cable, &self.turns, passes));
            }
            if let Some(ruled) = &self.ruled {
                hop.absorb(Hop::of_ruled_wires(ruled, lag));
            }
            hop
        })
    }
}

#[derive(Default)]
pub struct Hop {
    /// The links that have passed their trial, the best first.
    pub proven: Vec<Link>,
    wideners: Vec<Widener>,
    /// Links that no trial can judge. Only the game can tell whether they do.
    pub unproven: Vec<Link>,
}

impl Hop {
    fn of_wires(wires: &[Signal], lag: usize) -> Hop {
        Hop { proven: vec![bare(&as_lanes(wires, false), lag)], ..Hop::default() }
    }

    fn of_ruled_wires(ruled: &RuledWires, lag: usize) -> Hop {
        let RuledWires { wires, rules, .. } = ruled;
        let shield = |idle: bool| shielded(bare(&as_lanes(wires, idle), lag), wires.clone(), rules.clone());
        Hop {
            proven: Vec::from_iter(ruled.at_ticks(lag).or_else(|| ruled.in_blocks(lag))),
            unproven: [false, true].map(shield).into(),
            ..Hop::default()
        }
    }

    fn of_lanes(cable: &Cable, turns: &[Signal], passes: &dyn Fn(&Link) -> bool) -> Hop {
        let Cable { lanes, lag, .. } = *cable;
        let all = bare(lanes, lag);
        let mut hop = Hop::default();
        hop.proven.extend(cable.streams().into_iter().filter(passes).take(2));
        if hop.proven.first().is_some_and(|link| link.terms.width == lanes.len()) {
            hop.proven.truncate(1);
            return hop;
        }
        if !hop.proven.is_empty() {
            // A sample may be wider, as one with a parity bit is. Nothing else beats a stream.
            hop.proven.extend(cable.samples().into_iter().find(passes));
            return hop;
        }
        hop.proven.extend(cable.queues(turns).into_iter().find(passes));
        hop.proven.extend(cable.samples().into_iter().find(passes));
        // Longer repeats cost time, but hold against faults that the trial has not drawn.
        hop.proven.extend(cable.repeats().into_iter().filter(passes).take(2));
        hop.wideners.extend(cable.wideners().into_iter().find(|widen| passes(&widen(TRIAL_WIDTH))));
        let one_lane = bare(&lanes[..1], lag).claiming(Service::Sample);
        if lanes.len() > 1 && hop.proven.iter().all(|link| link.terms.width == 1) && passes(&one_lane) {
            hop.proven.push(messages::dual_rail(bare(&lanes[..2], lag)));
        }
        hop.unproven.push(all);
        hop
    }

    /// All links, with those that can have any width at `width`.
    pub fn links(&self, width: usize) -> Vec<Link> {
        let widened = self.wideners.iter().map(|widen| widen(width));
        self.proven.iter().cloned().chain(widened).chain(self.unproven.iter().cloned()).collect()
    }

    fn absorb(&mut self, other: Hop) {
        self.proven.extend(other.proven);
        self.wideners.extend(other.wideners);
        self.unproven.extend(other.unproven);
    }
}

fn as_lanes(wires: &[Signal], idle: bool) -> Vec<Lane> {
    wires.iter().map(|wire| Lane::wire(*wire, idle)).collect()
}

/// The stacks that might work over some lanes. In each list, the more useful come first.
struct Cable<'a> {
    lanes: &'a [Lane],
    groups: &'a [Vec<Lane>],
    lag: usize,
}

impl Cable<'_> {
    fn all(&self) -> Link {
        bare(self.lanes, self.lag)
    }

    fn delay(&self) -> usize {
        self.lag + self.lanes.iter().map(|lane| lane.delay).max().unwrap_or(0)
    }

    fn singly(&self, lanes: &[Lane]) -> Vec<Link> {
        lanes.chunks(1).map(|lane| bare(lane, self.lag)).collect()
    }

    /// The lanes that have a flag in common, as one sample for each flag. The widest come first.
    fn bundles(&self) -> Vec<Link> {
        let bundle = |flag: Flag| {
            let is_member = |lane: &&Lane| lane.flag == Some(flag) && lane.to != flag.signal;
            let members: Vec<Lane> = self.lanes.iter().filter(is_member).cloned().collect();
            let strobe = self.lanes.iter().find(|lane| lane.to == flag.signal).cloned();
            (!members.is_empty()).then(|| flagged(bare(&members, self.lag), flag, strobe, self.delay() - self.lag))
        };
        let flags = distinct(self.lanes.iter().filter_map(|lane| lane.flag));
        let mut bundles: Vec<Link> = flags.into_iter().filter_map(bundle).collect();
        bundles.sort_by_key(|bundle| std::cmp::Reverse(bundle.terms.width));
        bundles
    }

    /// Groups of lanes in which no two were ever wrong together.
    fn blocks(&self) -> Vec<Vec<Lane>> {
        let mut blocks: Vec<Vec<Lane>> = Vec::new();
        for lane in self.lanes {
            match blocks.iter_mut().find(|block| block.iter().all(|other| !lane.errs_with(other))) {
                Some(block) => block.push(lane.clone()),
                None => blocks.push(vec![lane.clone()]),
            }
        }
        blocks
    }

    /// One bit or more from lanes of which one may be wrong.
    fn corrected(&self, block: &[Lane]) -> Option<Link> {
        match block.len() {
            1 => None,
            2 => Some(vote(self.singly(block), 1)),
            3 | 4 => Some(vote(self.singly(&block[..3]), 2)),
            _ => Some(hamming(bare(block, self.lag))),
        }
    }

    fn streams(&self) -> Vec<Link> {
        let delay = self.delay();
        let mut links = vec![self.all()];
        links.extend((delay > 0).then(|| calibrated(self.all(), delay)));
        let bundles = self.bundles();
        links.extend((bundles.len() > 2).then(|| with_parity(bundles.clone())));
        links.extend((bundles.len() > 1).then(|| failover(bundles, Service::Stream)));
        let blocks: Vec<Link> = self.blocks().iter().filter_map(|block| self.corrected(block)).collect();
        links.extend((!blocks.is_empty()).then(|| side_by_side(blocks)));
        let count = self.lanes.len();
        if self.groups.len() < count {
            let votes = |quorum: fn(usize) -> usize| {
                side_by_side(self.groups.iter().map(|group| vote(self.singly(group), quorum(group.len()))).collect())
            };
            links.extend([votes(|lanes| lanes / 2 + 1), votes(|_| 1)]);
        }
        let faithful: Vec<Lane> = self.lanes.iter().filter(|lane| !lane.errs()).cloned().collect();
        links.extend((1..count).contains(&faithful.len()).then(|| bare(&faithful, self.lag)));
        links.sort_by_key(|link| std::cmp::Reverse(link.terms.width));
        // Until the first word is through, a cable may show anything.
        let muted = |link: &Link| (delay > 0).then(|| muted_until(link.clone(), delay, delay));
        links.iter().flat_map(|link| [Some(link.clone()), muted(link)]).flatten().collect()
    }

    fn queues(&self, turns: &[Signal]) -> Vec<Link> {
        let longest = self.lag + self.lanes.iter().map(|lane| lane.longest_delay).max().unwrap_or(0);
        let mut links = Vec::new();
        for lanes in [self.lanes, &self.lanes[..1]] {
            let mut late = bare(lanes, self.lag).claiming(Service::Queue);
            late.terms.latency = Some(longest);
            links.extend([late.clone(), muted_until(late, longest, self.delay())]);
        }
        if let Some(bundle) = self.bundles().first() {
            for &signal in turns.iter().take(MOST_TURN_SIGNALS) {
                links.extend([false, true].map(|negated| in_turns(bundle.clone(), Flag { signal, negated, age: 0 })));
            }
        }
        links
    }

    fn samples(&self) -> Vec<Link> {
        let bundles = self.bundles();
        let mut links = Vec::from_iter((bundles.len() > 1).then(|| failover(bundles.clone(), Service::Sample)));
        links.extend(bundles.first().cloned());
        for lanes in [self.lanes, &self.lanes[..1]] {
            let mut lagging = bare(lanes, self.lag).claiming(Service::Sample);
            lagging.terms.pace = 4;
            links.push(lagging);
        }
        // One lane may seem to lag where each is wrong only now and then, so the check comes before it.
        links.splice(links.len() - 1..links.len() - 1, (self.lanes.len() > 1).then(|| checked(self.all())));
        links
    }

    fn repeats(&self) -> Vec<Link> {
        let delay = self.delay();
        let bundle = self.bundles().into_iter().next();
        let is_flagged = bundle.is_some();
        let link = bundle.unwrap_or_else(|| muted_until(self.all(), delay, delay));
        let mut links = Vec::new();
        for times in 2..=MOST_REPEATS {
            let mut readings = vec![Reading::Last];
            if !is_flagged {
                readings.extend([Reading::Quorum(1), Reading::Quorum(times)]);
                readings.extend((times % 2 == 1).then_some(Reading::Quorum(times / 2 + 1)));
            }
            links.extend(readings.into_iter().map(|reading| repeated(link.clone(), delay, times, reading)));
        }
        links
    }

    fn wideners(&self) -> Vec<Widener> {
        let lane = bare(&self.lanes[..1], self.lag);
        let delay = self.lag + self.lanes[0].delay;
        let pulsed = lane.clone();
        vec![
            Box::new(move |width| mirrors::framed(lane.clone(), width)),
            Box::new(move |width| mirrors::pulse_position(pulsed.clone(), delay, width)),
        ]
    }
}
