//! Transactions: on a request, one process sends a message to each party, and may wait for receipts or replies.
//!
//! This covers a serial port, a remote write, a remote call, and a commit, whose votes are mirrored to the initiator.

use std::collections::BTreeMap;

use super::demand::Demand;
use super::draft::{Draft, Transfer, learn};
use super::ports::{Delivery, Opening};
use super::search::{Proposals, Stop};
use super::setting::{Setting, Topic};
use super::traffic::{LINKS, needs};
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::{Set, distinct};
use crate::ltl::Signal;
use crate::network::{Link, held_word, slot};

/// How the initiator learns that a party without a reply has its message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Receipt {
    /// The link's latency has passed, and so many steps more.
    Timed(usize),
    /// The party says so.
    Sent,
    /// It does not. The transaction ends when the link is free.
    Waived,
}

const RECEIPTS: [Receipt; 4] = [Receipt::Timed(0), Receipt::Timed(1), Receipt::Sent, Receipt::Waived];

/// An input, and whether it is active low.
type Control = (Signal, bool);

#[derive(Clone, Copy)]
struct Plan {
    opening: Opening,
    request: Option<Control>,
    delivery: Delivery,
    answer: Option<Control>,
    receipt: Receipt,
    /// Whether the initiator's data are stored at the start.
    captures: bool,
    rank: usize,
}

/// Who sends which bits. They are functions in the setting's logic.
#[derive(Clone)]
struct Layout {
    initiator: usize,
    control: Vec<Signal>,
    /// If the assumptions make a clock of the request: its phase and period, when it is active high and when low.
    clock: [Option<(usize, usize)>; 2],
    /// By source, the signals that are mirrored to the initiator because some party needs them.
    gathered: BTreeMap<usize, Vec<Signal>>,
    /// By party.
    requests: BTreeMap<usize, Vec<Lit>>,
    replies: BTreeMap<usize, Vec<Lit>>,
}

pub fn propose_at_reset(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let sources = |reader: usize| needs(setting, reader, &functions(setting, topic, reader, &[])).into_keys();
    let [(initiator, _)] = topic.writers(setting.spec).into_iter().flat_map(sources).collect::<Vec<_>>()[..] else {
        return Ok(());
    };
    let Some(layout) = Layout::new(setting, topic, initiator, Vec::new()) else { return Ok(()) };
    let receipts = if topic.outputs_of(setting.spec, initiator).is_empty() { &RECEIPTS[3..] } else { &RECEIPTS };
    for (rank, receipt) in (0..LINKS).flat_map(|rank| receipts.iter().map(move |receipt| (rank, *receipt))) {
        let (opening, delivery) = (Opening::AtReset, Delivery::Pulse);
        submit(
            proposals,
            &layout,
            Plan { opening, request: None, delivery, answer: None, receipt, captures: true, rank },
        )?;
    }
    Ok(())
}

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let mut layouts = Vec::new();
    for request in setting.controls(topic, |_| true) {
        for initiator in (0..setting.spec.processes.len()).filter(|process| setting.has(*process, request)).take(2) {
            let Some(plain) = Layout::new(setting, topic, initiator, vec![request]) else { continue };
            let party = plain.requests.keys().next().copied().filter(|_| plain.requests.len() == 1);
            let broadcast = plain.broadcast();
            layouts.extend([plain].into_iter().chain(broadcast));
            let is_answer = |input| party.is_some_and(|party| setting.has(party, input)) && input != request;
            let answers = setting.controls(topic, is_answer).into_iter();
            layouts.extend(answers.filter_map(|answer| Layout::new(setting, topic, initiator, vec![request, answer])));
        }
    }
    for rank in 0..LINKS {
        for layout in &layouts {
            plans(setting, topic, layout, rank).into_iter().try_for_each(|plan| submit(proposals, layout, plan))?;
        }
    }
    Ok(())
}

fn plans(setting: &Setting, topic: &Topic, layout: &Layout, rank: usize) -> Vec<Plan> {
    let has_port = !topic.outputs_of(setting.spec, layout.initiator).is_empty();
    let deliveries: Vec<(Delivery, Option<Control>)> = match layout.control.get(1) {
        Some(&answer) => {
            [false, true].iter().flat_map(|low| Delivery::ANSWERED.map(|it| (it, Some((answer, *low))))).collect()
        }
        None => vec![(Delivery::Pulse, None)],
    };
    let mut plans = Vec::new();
    for (is_low, (delivery, answer)) in
        [false, true].iter().flat_map(|low| deliveries.iter().map(move |it| (*low, *it)))
    {
        let receipts = match (has_port, answer) {
            _ if !layout.replies.is_empty() && layout.replies.len() == layout.requests.len() => &RECEIPTS[2..3],
            (false, _) => &RECEIPTS[3..],
            (true, Some(_)) => &RECEIPTS[2..3],
            (true, None) => &RECEIPTS,
        };
        for (receipt, opening) in receipts.iter().flat_map(|receipt| Opening::ON_REQUEST.map(|it| (*receipt, it))) {
            let request = Some((layout.control[0], is_low));
            let captures = if opening.keeps_data() { &[false, true][..] } else { &[true] };
            plans.extend(captures.iter().map(|&captures| Plan {
                opening,
                request,
                delivery,
                answer,
                receipt,
                captures,
                rank,
            }));
        }
    }
    plans
}

fn submit(proposals: &mut Proposals, layout: &Layout, plan: Plan) -> Result<(), Stop> {
    let builder =
        Builder { setting: proposals.setting, topic: proposals.topic, layout, plan, draft: proposals.base.clone() };
    proposals.offer(builder.build())
}

/// What the outputs of `process` depend on.
pub fn functions(setting: &Setting, topic: &Topic, process: usize, control: &[Signal]) -> Vec<Lit> {
    let outputs = topic.outputs_of(setting.spec, process).into_iter();
    outputs.map(|output| setting.demand(output, control)).flat_map(Demand::lits).collect()
}

/// Like [`functions`], for outputs that take a new value in each transaction: that takes half as many bits.
fn results(setting: &Setting, topic: &Topic, process: usize, control: &[Signal]) -> Vec<Lit> {
    let outputs = topic.outputs_of(setting.spec, process).into_iter();
    outputs.map(|output| setting.demand(output, control).completed()).flat_map(Demand::lits).collect()
}

impl Layout {
    fn new(setting: &Setting, topic: &Topic, initiator: usize, control: Vec<Signal>) -> Option<Layout> {
        let functions = |process: usize| functions(setting, topic, process, &control);
        let own = results(setting, topic, initiator, &control);
        let mut replies: BTreeMap<usize, Vec<Lit>> =
            needs(setting, initiator, &own).into_iter().map(|((server, _), bits)| (server, bits)).collect();
        let parties = topic.writers(setting.spec).into_iter().chain(replies.keys().copied());
        let mut wanted: BTreeMap<usize, Vec<Lit>> =
            parties.filter(|party| *party != initiator).map(|party| (party, functions(party))).collect();

        // A single server may rather get the arguments, and return the results.
        if let [(&server, bits)] = replies.iter().collect::<Vec<_>>()[..] {
            let is_remote =
                |function: &Lit| setting.support(&[*function]).iter().any(|it| !setting.has(initiator, *it));
            let results = distinct(own.iter().map(|function| function.positive()).filter(is_remote));
            let arguments = setting.cut(&results, |signal| setting.has(initiator, signal), server);
            if arguments.len() + results.len() < bits.len() {
                wanted.entry(server).or_default().extend(&results);
                replies.insert(server, results);
            }
        }

        let mut foreign = Set::default();
        let mut gathered: BTreeMap<usize, Vec<Signal>> = BTreeMap::new();
        for (party, functions) in &wanted {
            for signal in setting.support(functions) {
                if !setting.has(*party, signal) && !setting.has(initiator, signal) && foreign.insert(signal) {
                    gathered.entry(setting.source(signal, initiator)?).or_default().push(signal);
                }
            }
        }
        let has = |signal| setting.has(initiator, signal) || foreign.contains(&signal);
        let request = |(party, functions): (&usize, &Vec<Lit>)| {
            let is_news = |signal| foreign.contains(&signal) || !setting.has(*party, signal);
            (*party, super::cut::cut(setting.demands.borrow().logic.gates(), functions, has, is_news))
        };
        let requests: BTreeMap<usize, Vec<Lit>> = wanted.iter().map(request).collect();
        let is_joined = !requests.is_empty() && requests.keys().all(|party| setting.medium.reaches(initiator, *party));
        let clock = [true, false].map(|level| setting.medium.clock(*control.first()?, level));
        is_joined.then_some(Layout { initiator, control, clock, gathered, requests, replies })
    }

    /// The same with one word for all parties, as it must be if they share wires. `None` if it is so already.
    fn broadcast(&self) -> Option<Layout> {
        let word = distinct(self.requests.values().flatten().copied());
        let requests: BTreeMap<usize, Vec<Lit>> = self.requests.keys().map(|party| (*party, word.clone())).collect();
        (requests != self.requests).then(|| Layout { requests, ..self.clone() })
    }
}

struct Builder<'a> {
    setting: &'a Setting<'a>,
    topic: &'a Topic,
    layout: &'a Layout,
    plan: Plan,
    draft: Draft,
}

/// How the initiator learns that one party is done.
struct Closing {
    done: Lit,
    /// Roughly the steps from the start until then.
    span: usize,
    /// Whether that time is fixed.
    is_timed: bool,
    /// The party's reply, when `done` holds.
    reply: Vec<Lit>,
}

impl Builder<'_> {
    fn build(mut self) -> Option<Draft> {
        let Builder { setting, layout, plan, .. } = self;
        let finish = self.draft.net.placeholder();
        let request = match self.clock() {
            Some((phase, period)) => slot(&mut self.draft.net.gates, phase, period),
            None => self.level(plan.request),
        };
        let (start, port) = plan.opening.build(&mut self.draft.net.gates, request, finish.lit);
        let (launch, mut at_initiator) = self.gather(start)?;

        let offers: Vec<Vec<Link>> = layout.requests.iter().map(|(to, bits)| self.links(*to, bits.len())).collect();
        if offers.iter().all(|links| links.len() <= plan.rank) {
            return None;
        }
        let mut closings = Vec::new();
        for (party, links) in layout.requests.keys().zip(&offers) {
            closings.push(self.involve(*party, links.get(plan.rank).or(links.last())?, launch, &mut at_initiator)?);
        }
        self.draft.span += closings.iter().map(|closing| closing.span).max()?;

        let slowest_timer = closings.iter().filter(|it| it.is_timed).max_by_key(|it| it.span);
        let awaited: Vec<Lit> =
            closings.iter().filter(|it| !it.is_timed).chain(slowest_timer).map(|it| it.done).collect();
        let all_done = last_of(&mut self.draft.net.gates, &awaited);
        self.draft.net.feed(finish, all_done);

        let mut known = Copier::default();
        let own = setting.support(&results(setting, self.topic, layout.initiator, &layout.control));
        for signal in own.into_iter().filter(|signal| plan.captures && setting.has(layout.initiator, *signal)) {
            let value = self.draft.net.gates.input(signal);
            known.bind(setting.variable(signal), self.draft.net.gates.held(start, value));
        }
        for (party, closing) in layout.requests.keys().zip(&closings) {
            let sample = if awaited.len() > 1 { closing.done } else { Lit::TRUE };
            let reply = held_word(&mut self.draft.net.gates, sample, &closing.reply);
            learn(&mut known, layout.replies.get(party).map_or(&[], |bits| bits), &reply);
        }
        for output in self.topic.outputs_of(setting.spec, layout.initiator) {
            self.draft.open(setting, output, setting.demand(output, &layout.control).completed(), &mut known, &port);
        }
        Some(self.draft)
    }

    /// The messages to `party`, the best first.
    fn links(&self, party: usize, width: usize) -> Vec<Link> {
        let Builder { setting, layout, plan, .. } = *self;
        let medium = &setting.medium;
        let marked = match plan.receipt == Receipt::Sent || layout.replies.contains_key(&party) {
            true => medium.answered_messages(layout.initiator, party, width, plan.captures),
            false => medium.messages(layout.initiator, party, width, plan.captures),
        };
        let knows_request = self.clock().is_some() || plan.request.is_none_or(|(input, _)| setting.has(party, input));
        let knows_start = knows_request && matches!(plan.opening, Opening::AtReset | Opening::Pulse | Opening::Edge);
        let unmarked = knows_start.then(|| medium.expected_messages(layout.initiator, party, width)).flatten();
        unmarked.into_iter().chain(marked).collect()
    }

    /// The phase and period of the request, if anybody can work it out.
    fn clock(&self) -> Option<(usize, usize)> {
        self.plan.request.and_then(|(_, is_low)| self.layout.clock[usize::from(is_low)])
    }

    fn level(&mut self, control: Option<Control>) -> Lit {
        control.map_or(Lit::TRUE, |(input, is_low)| self.draft.net.gates.input(input).negated_if(is_low))
    }

    /// Mirrors third parties' data to the initiator. Returns the step after `start` at which they are up to date.
    fn gather(&mut self, start: Lit) -> Option<(Lit, Copier)> {
        let Builder { setting, layout, .. } = *self;
        let mut known = Copier::default();
        let mut oldest = 0;
        for (&from, signals) in &layout.gathered {
            let link = setting.medium.mirrors(from, layout.initiator, signals.len()).into_iter().next()?;
            oldest = oldest.max(link.terms.latency?);
            let word: Vec<Lit> = signals.iter().map(|signal| self.draft.net.gates.input(*signal)).collect();
            let transfer = Transfer {
                kind: "mirror",
                from,
                to: layout.initiator,
                link: &link,
                about: signals.clone(),
                recurs: true,
            };
            let ends = self.draft.send(setting, transfer, Lit::TRUE, &word);
            signals.iter().zip(ends.word).for_each(|(signal, value)| known.bind(setting.variable(*signal), value));
        }
        self.draft.span += oldest;
        Some((self.draft.net.gates.delayed(start, oldest), known))
    }

    /// The message to one party, its port, and what comes back.
    fn involve(&mut self, party: usize, link: &Link, launch: Lit, at_initiator: &mut Copier) -> Option<Closing> {
        let Builder { setting, layout, plan, .. } = *self;
        let recurs = plan.opening != Opening::AtReset;
        let bits = &layout.requests[&party];
        let word = setting.compute(&mut self.draft.net, at_initiator, bits);
        let about =
            Some(setting.support(bits)).filter(|about| !about.is_empty()).unwrap_or_else(|| layout.control.clone());
        let transfer = Transfer { kind: "message", from: layout.initiator, to: party, link, about, recurs };
        let ends = self.draft.send(setting, transfer, launch, &word);

        let answer = self.level(plan.answer);
        let gates = &mut self.draft.net.gates;
        let delivered = plan.delivery.build(gates, ends.arrived, answer);
        let sample = if plan.delivery == Delivery::Pulse { Lit::TRUE } else { ends.arrived };
        let mut known = Copier::default();
        learn(&mut known, bits, &held_word(gates, sample, &ends.word));
        for output in self.topic.outputs_of(setting.spec, party) {
            self.draft.open(setting, output, setting.demand(output, &layout.control), &mut known, &delivered.port);
        }

        let span = link.terms.span() + if plan.answer.is_some() { 8 } else { 0 };
        let bits = layout.replies.get(&party).cloned().unwrap_or_default();
        let wait = match plan.receipt {
            Receipt::Timed(slack) if bits.is_empty() => link.terms.latency? + slack,
            Receipt::Waived if bits.is_empty() => 0,
            _ => {
                let back =
                    setting.medium.answered_messages(party, layout.initiator, bits.len(), true).into_iter().next()?;
                let word = setting.compute(&mut self.draft.net, &mut known, &bits);
                let sample = if delivered.answered == delivered.complete { Lit::TRUE } else { delivered.answered };
                let word = held_word(&mut self.draft.net.gates, sample, &word);
                let kind = if bits.is_empty() { "receipt" } else { "reply" };
                let transfer = Transfer {
                    kind,
                    from: party,
                    to: layout.initiator,
                    link: &back,
                    about: setting.support(&bits),
                    recurs,
                };
                let reply = self.draft.send(setting, transfer, delivered.complete, &word);
                return Some(Closing {
                    done: reply.arrived,
                    span: span + back.terms.span(),
                    is_timed: false,
                    reply: reply.word,
                });
            }
        };
        let done = self.draft.net.gates.delayed(ends.taken, wait);
        Some(Closing { done, span, is_timed: link.terms.age().is_some(), reply: Vec::new() })
    }
}

/// Holds when the last of `events` has happened, and then starts again.
fn last_of(gates: &mut Circuit, events: &[Lit]) -> Lit {
    if let [only] = events {
        return *only;
    }
    let latches: Vec<Lit> = events.iter().map(|_| gates.latch(false)).collect();
    let seen: Vec<Lit> = latches.iter().zip(events).map(|(latch, event)| gates.or(*latch, *event)).collect();
    let all = gates.all(seen.iter().copied());
    for (latch, seen) in latches.into_iter().zip(seen) {
        let waits = gates.and(seen, !all);
        gates.set_next(latch, waits);
    }
    all
}
