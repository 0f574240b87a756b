//! All that joins the processes of a game, and the logical links that can be stacked on it.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::adapters::codes::RuledWires;
use super::adapters::{alarms, messages, mirrors, redundancy, sharing};
use super::hop::{Connection, Hop};
use super::probe::Lane;
use super::{Bench, Ending, Line, Link, Net, Service, Waves, probe, trial};
use crate::circuit::Lit;
use crate::collections::{Map, Set, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// No message is built on a sample that takes more steps than this for one word.
const SLOWEST_SAMPLE: usize = 100;
/// No slower clock is recognised.
const LONGEST_PERIOD: usize = 64;
/// A vote is among at most so many routes.
const MOST_ROUTES: usize = 7;

pub struct Medium<'a> {
    spec: &'a Spec,
    /// By writer and reader.
    connections: BTreeMap<(usize, usize), Connection>,
    /// The votes over several routes that have passed their trial, by writer and reader.
    votes: RefCell<Map<(usize, usize), Vec<Link>>>,
    bench: Bench,
    /// Runs in which no process does anything.
    idle_runs: OnceCell<Option<Waves>>,
    /// Nothing is built in it, and all lanes are idle.
    pub blank: Net,
    /// The outputs that links may drive.
    pub wires: Set<Signal>,
    /// The inputs that belong to lanes.
    pub echoes: Set<Signal>,
    /// Links get only part `.0` of `.1` of the medium.
    pub share: (usize, usize),
}

impl<'a> Medium<'a> {
    /// `guarantees` are the game's, split into conjuncts. The outputs that are `taken` are no wires.
    pub fn new(
        spec: &'a Spec,
        guarantees: &[Formula],
        taken: &Set<Signal>,
        registered: bool,
        invented: &[Line],
    ) -> Medium<'a> {
        let mut medium = Medium {
            spec,
            connections: BTreeMap::new(),
            votes: RefCell::default(),
            bench: Bench::new(spec),
            idle_runs: OnceCell::new(),
            blank: Net::new(spec, registered),
            wires: Set::default(),
            echoes: Set::default(),
            share: (0, 1),
        };
        let mut mentions: Map<Signal, Vec<&Formula>> = Map::default();
        for guarantee in guarantees {
            guarantee.signals().into_iter().for_each(|signal| mentions.entry(signal).or_default().push(guarantee));
        }
        medium.add_lanes(&mentions, taken);
        medium.add_wires(&mentions, taken);
        for line in invented {
            medium.wires.extend(&line.wires);
            medium.echoes.extend(&line.echoes);
            medium.connections.entry((line.from, line.to)).or_default().invented = Some(line.link.clone());
        }
        medium
    }

    fn add_lanes(&mut self, mentions: &Map<Signal, Vec<&Formula>>, taken: &Set<Signal>) {
        let spec = self.spec;
        let mut cables = probe::lanes(spec, &self.bench);
        let has_wires = spec.processes.iter().flat_map(|process| &process.reads).any(|it| spec.writer(*it).is_some());
        for ((from, _), lanes) in &mut cables {
            // An output that the guarantees mention is likelier to be a port, if anything else can be a link.
            let has_others = has_wires || spec.processes[*from].writes.iter().any(|it| !mentions.contains_key(it));
            lanes.retain(|lane| !(taken.contains(&lane.from) || has_others && mentions.contains_key(&lane.from)));
        }
        cables.retain(|_, lanes| !lanes.is_empty());
        let mut drivers: Map<Signal, BTreeSet<usize>> = Map::default();
        for ((from, _), lanes) in &cables {
            lanes.iter().for_each(|lane| _ = drivers.entry(lane.to).or_default().insert(*from));
        }
        for lane in cables.values_mut().flatten() {
            // A bus is wrong when another driver pulls it away from its idle level, and not when it falls back there.
            lane.idle = lane.idle.map(|level| level != (drivers[&lane.to].len() > 1));
            self.blank.drive(lane.from, Lit::FALSE, lane.idle[0]);
            self.wires.insert(lane.from);
            self.echoes.extend([lane.to].into_iter().chain(lane.flag.map(|flag| flag.signal)));
        }
        let assumed = spec.assumption().signals();
        let ties: Vec<Vec<Signal>> = spec.assumption().conjuncts().iter().map(Formula::signals).collect();
        for ((from, to), lanes) in cables {
            let is_turn = |it: &Signal| spec.processes[from].reads.contains(it) && spec.writer(*it).is_none();
            let mut turns: Vec<Signal> = assumed.iter().copied().filter(is_turn).collect();
            turns.sort_by_key(|turn| {
                (!lanes.iter().any(|it| it.flag.is_some_and(|it| it.signal == *turn)), mentions.contains_key(turn))
            });
            let connection = self.connections.entry((from, to)).or_default();
            let rivals = &drivers[&lanes[0].to];
            connection.slot = (rivals.len() > 1).then(|| (rivals.range(..from).count(), rivals.len()));
            connection.groups = groups_of(&lanes, &ties);
            connection.lanes = lanes;
            connection.turns = turns;
        }
    }

    /// Outputs that another process reads. Those that the guarantees constrain serve only if there are no others.
    fn add_wires(&mut self, mentions: &Map<Signal, Vec<&Formula>>, taken: &Set<Signal>) {
        let spec = self.spec;
        let assumed: Set<Signal> = spec.assumption().signals().into_iter().collect();
        for (to, reader) in spec.processes.iter().enumerate() {
            let mut by_writer: BTreeMap<usize, Vec<Signal>> = BTreeMap::new();
            for &wire in reader.reads.iter().filter(|wire| !taken.contains(*wire)) {
                if let Some(from) = spec.writer(wire).filter(|_| !assumed.contains(&wire) || self.wires.contains(&wire))
                {
                    by_writer.entry(from).or_default().push(wire);
                }
            }
            for (from, mut wires) in by_writer {
                // All readers of a bus must agree on the order of its bits.
                wires.sort_unstable();
                let is_local = |it: &Signal| spec.processes[from].reads.contains(it) || wires.contains(it);
                let (ruled, free): (Vec<Signal>, Vec<Signal>) = wires.iter().partition(|it| mentions.contains_key(*it));
                let rules = Formula::all(ruled.iter().flat_map(|wire| mentions[wire].iter().copied().cloned()));
                if !free.is_empty() {
                    self.wires.extend(&free);
                    self.connections.entry((from, to)).or_default().free = free;
                } else if rules.signals().iter().all(is_local) {
                    self.wires.extend(&ruled);
                    let mut assumed = spec.assumption().conjuncts();
                    assumed.retain(|it| it.signals().iter().all(|signal| rules.signals().contains(signal)));
                    let is_tick = |it: &Signal| reader.reads.contains(it) && !wires.contains(it);
                    let ticks = rules.signals().into_iter().filter(is_tick).collect();
                    let ruled = RuledWires { wires: ruled, rules, assumed: Formula::all(assumed), ticks };
                    self.connections.entry((from, to)).or_default().ruled = Some(ruled);
                }
            }
        }
    }

    fn hop(&self, from: usize, to: usize) -> &Hop {
        self.connections[&(from, to)].hop(self.blank.lag(), &|link| self.passes(link))
    }

    fn bare(&self, from: usize, to: usize) -> Option<Link> {
        self.connections.get(&(from, to))?.bare(self.blank.lag())
    }

    /// The best stream between two neighbours that has passed its trial.
    pub fn stream(&self, from: usize, to: usize) -> Option<&Link> {
        self.connections.get(&(from, to))?;
        self.hop(from, to).proven.first().filter(|link| link.terms.service == Service::Stream)
    }

    /// The best stream over each cable, or else a mirror.
    pub fn lines(&self) -> Vec<Line> {
        let line = |(&(from, to), connection): (&(usize, usize), &Connection)| {
            let lanes = Some(&connection.lanes).filter(|lanes| !lanes.is_empty() && connection.free.is_empty())?;
            let flags = lanes.iter().filter_map(|lane| Some(lane.flag?.signal));
            let echoes = distinct(lanes.iter().map(|lane| lane.to).chain(flags));
            let wires = lanes.iter().map(|lane| lane.from).collect();
            let sample = || self.hop(from, to).proven.iter().find(|link| link.terms.service == Service::Sample);
            let link = self.stream(from, to).cloned().or_else(|| sample().cloned().map(mirrors::kept))?;
            Some(Line { from, to, wires, echoes, link })
        };
        self.connections.iter().filter_map(line).collect()
    }

    /// Tries a link out on the bench.
    pub fn passes(&self, link: &Link) -> bool {
        trial::passes(self.spec, &self.bench, self.blank.clone(), link)
    }

    /// Whether the assumptions describe some of the links.
    pub fn has_lanes(&self) -> bool {
        !self.echoes.is_empty()
    }

    /// The processes on a shortest way, both ends included, that passes none of `avoided`.
    fn route(&self, from: usize, to: usize, avoided: &[usize]) -> Option<Vec<usize>> {
        let mut seen: Set<usize> = avoided.iter().copied().collect();
        let mut routes = VecDeque::from([vec![from]]);
        while let Some(route) = routes.pop_front() {
            let last = route[route.len() - 1];
            if last == to {
                return Some(route);
            }
            let onward = self.connections.range((last, 0)..(last + 1, 0)).map(|((_, next), _)| *next);
            routes.extend(onward.filter(|next| seen.insert(*next)).map(|next| [&route[..], &[next]].concat()));
        }
        None
    }

    /// The hops on a shortest way.
    pub fn distance(&self, from: usize, to: usize) -> Option<usize> {
        Some(self.route(from, to, &[])?.len() - 1)
    }

    pub fn reaches(&self, from: usize, to: usize) -> bool {
        self.route(from, to, &[]).is_some()
    }

    /// One link for each hop of `route`, joined by `join`.
    fn along(
        &self,
        route: &[usize],
        link: impl Fn(usize, usize) -> Option<Link>,
        join: fn(Link, &str, Link) -> Link,
    ) -> Option<Link> {
        let first = link(route[0], route[1])?;
        let extend =
            |so_far, hop: &[usize]| Some(join(so_far, &self.spec.processes[hop[0]].name, link(hop[0], hop[1])?));
        route[1..].windows(2).try_fold(first, extend)
    }

    /// Streams over routes that have only their ends in common, for when no one of them can be trusted.
    fn votes(&self, from: usize, to: usize) -> Vec<Link> {
        let bare = |from, to| self.bare(from, to);
        let mut paths = Vec::from_iter(self.bare(from, to));
        let mut avoided = vec![from];
        for &(_, first) in self.connections.keys().filter(|(writer, reader)| *writer == from && *reader != to) {
            if let Some(rest) = self.route(first, to, &avoided).filter(|_| !avoided.contains(&first)) {
                avoided.extend(&rest[..rest.len() - 1]);
                paths.extend(self.along(&[&[from], &rest[..]].concat(), bare, sharing::relayed));
            }
        }
        paths.truncate(MOST_ROUTES);
        let quorums = [1, paths.len() / 2 + 1].into_iter().filter(|_| paths.len() > 1);
        quorums.map(|quorum| redundancy::vote(paths.clone(), quorum)).filter(|link| self.passes(link)).collect()
    }

    /// The streams, queues and samples from one process to another, the best first. Some can be made `width` wide.
    fn carriers(&self, from: usize, to: usize, width: usize) -> Vec<Link> {
        let Some(route) = self.route(from, to, &[]).filter(|_| from != to) else { return Vec::new() };
        let mut links = Vec::new();
        if let [_, _] = route[..] {
            links.extend(self.hop(from, to).links(width));
        } else {
            let best = |from, to| self.hop(from, to).links(width).into_iter().next();
            links.extend(self.along(&route, best, sharing::relayed));
        }
        if self.has_lanes() {
            // Even a route that has passed its trial may fail where the guarantees allow for it.
            let is_sound = route.windows(2).all(|hop| self.stream(hop[0], hop[1]).is_some());
            let place = if is_sound { links.len() } else { 0 };
            let votes = self.votes.borrow_mut().entry((from, to)).or_insert_with(|| self.votes(from, to)).clone();
            links.splice(place..place, votes);
        }
        links.into_iter().flat_map(|link| self.parts(link)).collect()
    }

    /// The ways to take [`Medium::share`] of a link.
    fn parts(&self, link: Link) -> Vec<Link> {
        let (index, count) = self.share;
        if count == 1 {
            return vec![link];
        }
        let by_wires = (link.terms.width >= count).then(|| sharing::by_wires(link.clone(), index, count));
        let delay = link.terms.latency.filter(|_| link.terms.service == Service::Stream);
        by_wires.into_iter().chain(delay.map(|delay| sharing::by_turns(link, delay, index, count))).collect()
    }

    fn samples(&self, from: usize, to: usize, width: usize) -> impl Iterator<Item = Link> {
        self.carriers(from, to, width).into_iter().filter(|link| link.terms.pace <= SLOWEST_SAMPLE)
    }

    /// The ways to send messages of `width` bits. Unless they must `capture` it, the word stays until it is taken.
    pub fn messages(&self, from: usize, to: usize, width: usize, captures: bool) -> Vec<Link> {
        let mut links = Vec::new();
        let back = self.samples(to, from, 1).next();
        for (index, link) in self.carriers(from, to, width + 1).into_iter().enumerate() {
            if link.terms.service != Service::Sample {
                links.push(messages::serialised(link, width));
            } else if link.terms.width > width && link.terms.pace <= SLOWEST_SAMPLE {
                links.push(messages::sequenced(link, back.clone(), width, captures || back.is_none()));
            } else if let Some(narrow) = self.carriers(from, to, 2).into_iter().nth(index) {
                let piece = narrow.terms.width - 1;
                let segment =
                    (piece > 0 && back.is_some()).then(|| messages::sequenced(narrow, back.clone(), piece, false));
                links.extend(segment.map(|segment| messages::segmented(segment, width.max(1))));
            }
        }
        if let Some(route) = self.route(from, to, &[]).filter(|route| route.len() > 2) {
            let best = |from, to| self.messages(from, to, width, true).into_iter().next();
            links.extend(self.along(&route, best, sharing::forwarded));
        }
        links
    }

    /// Messages over a stream that need no mark, since the reader knows when they are offered.
    pub fn expected_messages(&self, from: usize, to: usize, width: usize) -> Option<Link> {
        let best = self.carriers(from, to, width).into_iter().next();
        let stream = best.filter(|link| link.terms.service == Service::Stream && width > 0)?;
        Some(messages::unmarked(stream.clone(), stream.terms.latency?, width))
    }

    /// The steps at which the assumptions make `input` have `level`, if those are all that equal a phase modulo a period.
    pub fn clock(&self, input: Signal, level: bool) -> Option<(usize, usize)> {
        let run = || Some(self.bench.run(&self.blank.system(self.spec)?, 2 * LONGEST_PERIOD, Ending::Cut, 0));
        let waves = self.idle_runs.get_or_init(run).as_ref()?;
        let runs = waves.values.get(&input)?.iter().map(|runs| if level { *runs } else { !runs } & waves.valid);
        let ticks: Vec<usize> = runs.clone().enumerate().filter(|(_, runs)| *runs != 0).map(|(step, _)| step).collect();
        let (phase, period) = (*ticks.first()?, ticks.get(1)? - ticks[0]);
        let is_regular =
            runs.enumerate().all(|(step, runs)| runs == if step % period == phase { waves.valid } else { 0 });
        is_regular.then_some((phase, period))
    }

    /// Like [`Medium::messages`], for a writer that offers a word only after an answer to the last. That answer is the
    /// acknowledgement, so the way back stays free for it.
    pub fn answered_messages(&self, from: usize, to: usize, width: usize, captures: bool) -> Vec<Link> {
        let is_lossy = |link: &Link| link.terms.service == Service::Sample && link.terms.width > width;
        let best = self.samples(from, to, width + 1).next().filter(is_lossy);
        let repeated = best.map(|link| messages::sequenced(link, None, width, captures));
        repeated.into_iter().chain(self.messages(from, to, width, captures)).collect()
    }

    /// The ways to mirror a word of `width` bits. Among them are samples, for a reader that says when it has a word.
    pub fn mirrors(&self, from: usize, to: usize, width: usize) -> Vec<Link> {
        let (mut links, carriers) = (Vec::new(), self.carriers(from, to, width));
        let is_best_a_queue = carriers.first().is_some_and(|link| link.terms.service == Service::Queue);
        for link in carriers {
            match (link.terms.service, link.terms.latency) {
                (Service::Stream, _) if link.terms.width >= width => links.push(mirrors::kept(link)),
                (Service::Sample, _) if link.terms.width >= width => links.extend([mirrors::kept(link.clone()), link]),
                (Service::Stream | Service::Sample, Some(delay)) => links.push(mirrors::scanned(link, delay, width)),
                _ => {}
            }
        }
        let snapshots = self.messages(from, to, width, true).into_iter().map(mirrors::snapshots);
        // Only messages can use a queue.
        let place = if is_best_a_queue { 0 } else { links.len() };
        // A word that never changes is so many alarms.
        let ruled = self.connections.get(&(from, to)).and_then(|connection| connection.ruled.as_ref());
        let coded = ruled.filter(|_| !is_best_a_queue).and_then(|ruled| ruled.for_alarms(width, self.blank.lag()));
        links.splice(place..place, coded.into_iter().chain(snapshots.map(mirrors::kept)));
        links
    }

    /// Mirrors for several words, given by writer, reader and width. Each hop mirrors all the words that cross it as one.
    /// `None` if no two cross the same.
    pub fn merged_mirrors(&self, words: &[(usize, usize, usize)]) -> Option<Vec<Link>> {
        let routes: Vec<Vec<usize>> =
            words.iter().map(|(from, to, _)| self.route(*from, *to, &[])).collect::<Option<_>>()?;
        let mut crossing: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
        for (word, route) in routes.iter().enumerate() {
            route.windows(2).for_each(|hop| crossing.entry((hop[0], hop[1])).or_default().push(word));
        }
        crossing.values().find(|words| words.len() > 1)?;
        let width = |indices: &[usize]| indices.iter().map(|index| words[*index].2).sum::<usize>();
        let mut hops = Map::default();
        for (&(from, to), words) in &crossing {
            hops.insert((from, to), self.mirrors(from, to, width(words)).into_iter().next()?);
        }
        let mirror = |(word, route): (usize, &Vec<usize>)| {
            let part = |from, to| {
                let before = crossing[&(from, to)].split(|other| *other == word).next()?;
                Some(sharing::part(hops[&(from, to)].clone(), width(before), width(&[word])))
            };
            self.along(route, part, mirrors::chained)
        };
        routes.iter().enumerate().map(mirror).collect()
    }

    /// Like [`Medium::mirrors`], for bits that rise once and stay.
    pub fn alarms(&self, from: usize, to: usize, width: usize) -> Vec<Link> {
        let mut links = self.mirrors(from, to, width);
        let bare = self.bare(from, to);
        let heartbeat = |link: Link| Some(alarms::heartbeat(link.clone(), link.terms.latency?));
        let place = usize::from(!links.is_empty());
        links.splice(place..place, bare.filter(|link| link.terms.width >= width).and_then(heartbeat));
        links
    }

    /// Floods bits that rise once and stay, if some wires are wide enough. `raised` and the result have a word for
    /// each process.
    pub fn flood(&self, net: &mut Net, raised: &[Vec<Lit>]) -> Option<Vec<Vec<Lit>>> {
        let hops = self.connections.keys().filter_map(|&(from, to)| Some((from, to, self.bare(from, to)?)));
        let hops: Vec<_> = hops.filter(|(.., link)| link.terms.width >= raised[0].len()).collect();
        (!hops.is_empty()).then(|| alarms::flood(net, &hops, raised))
    }
}

/// The lanes, grouped so that no assumption, of which `ties` has the signals, speaks of two groups.
fn groups_of(lanes: &[Lane], ties: &[Vec<Signal>]) -> Vec<Vec<Lane>> {
    let ends: Vec<Vec<Signal>> = lanes.iter().map(|lane| vec![lane.to]).collect();
    let members = |group: Vec<usize>| group.iter().filter_map(|member| lanes.get(*member)).cloned().collect();
    connected(ends.iter().chain(ties)).into_iter().map(members).filter(|group: &Vec<Lane>| !group.is_empty()).collect()
}
