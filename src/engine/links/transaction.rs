//! Transactions: on a request, one process sends a message to each party, and may wait for receipts or replies.
//!
//! This covers a serial port, a remote write, a remote call, and a commit, whose votes are mirrored to the initiator.

use super::draft::{Draft, Transfer, learn};
use super::layout::{Layout, Reading, functions, results};
use super::ports::{Control, Delivery, Opening};
use super::search::{Proposals, Stop};
use super::setting::{Setting, Topic};
use super::traffic::{LINKS, merged, needs, ranked};
use crate::circuit::{Circuit, Copier, Lit};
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

pub fn propose_at_reset(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let sources = |reader: usize| needs(setting, reader, &functions(setting, topic, reader, &[])).into_keys();
    let [(initiator, _)] = topic.writers(setting.spec).into_iter().flat_map(sources).collect::<Vec<_>>()[..] else {
        return Ok(());
    };
    let Some(layout) = Layout::new(setting, topic, initiator, Vec::new(), Reading::Replies) else { return Ok(()) };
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
            layouts.extend(layouts_for(setting, topic, initiator, request));
        }
    }
    for rank in 0..LINKS {
        for layout in &layouts {
            plans(setting, topic, layout, rank).into_iter().try_for_each(|plan| submit(proposals, layout, plan))?;
        }
    }
    Ok(())
}

fn layouts_for(setting: &Setting, topic: &Topic, initiator: usize, request: Signal) -> Vec<Layout> {
    let layout = |control: Vec<Signal>, reading: Reading| Layout::new(setting, topic, initiator, control, reading);
    let mut layouts = Vec::new();
    if let Some(plain) = layout(vec![request], Reading::Replies) {
        let party = plain.requests.keys().next().copied().filter(|_| plain.requests.len() == 1);
        let is_answer = |input| party.is_some_and(|party| setting.has(party, input)) && input != request;
        let broadcast = plain.broadcast();
        layouts.extend([plain].into_iter().chain(broadcast));
        let answers = setting.controls(topic, is_answer).into_iter();
        layouts.extend(answers.filter_map(|answer| layout(vec![request, answer], Reading::Replies)));
    }
    let mirrored = layout(vec![request], Reading::Mirrors).filter(|it| !layouts.contains(it));
    layouts.into_iter().chain(mirrored).collect()
}

fn plans(setting: &Setting, topic: &Topic, layout: &Layout, rank: usize) -> Vec<Plan> {
    let has_port = !topic.outputs_of(setting.spec, layout.initiator).is_empty();
    let deliveries = Delivery::answered_by(layout.control.get(1).copied());
    let requests = Control::both(layout.control[0]);
    let mut plans = Vec::new();
    for (request, (delivery, answer)) in requests.iter().flat_map(|it| deliveries.iter().map(|end| (Some(*it), *end))) {
        let receipts = match (has_port, answer) {
            _ if layout.requests.is_empty() => &RECEIPTS[3..],
            _ if !layout.replies.is_empty() && layout.replies.len() == layout.requests.len() => &RECEIPTS[2..3],
            (false, _) => &RECEIPTS[3..],
            (true, Some(_)) => &RECEIPTS[2..3],
            (true, None) => &RECEIPTS,
        };
        for (receipt, opening) in receipts.iter().flat_map(|receipt| Opening::ON_REQUEST.map(|it| (*receipt, it))) {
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
            None => Control::is_active(plan.request, &mut self.draft.net.gates),
        };
        let (start, port) = plan.opening.build(&mut self.draft.net.gates, request, finish.lit);
        let (launch, mirrored) = self.gather(start)?;
        let mut at_initiator = mirrored.clone();

        let offers: Vec<Vec<Link>> = layout.requests.iter().map(|(to, bits)| self.links(*to, bits.len())).collect();
        if plan.rank >= offers.iter().map(Vec::len).max().unwrap_or(1) {
            return None;
        }
        let mut closings = Vec::new();
        for (party, links) in layout.requests.keys().zip(&offers) {
            closings.push(self.involve(*party, links.get(plan.rank).or(links.last())?, launch, &mut at_initiator)?);
        }
        self.draft.span += closings.iter().map(|closing| closing.span).max().unwrap_or(0);

        let slowest_timer = closings.iter().filter(|it| it.is_timed).max_by_key(|it| it.span);
        let awaited: Vec<Lit> =
            closings.iter().filter(|it| !it.is_timed).chain(slowest_timer).map(|it| it.done).collect();
        let all_done = if awaited.is_empty() { launch } else { last_of(&mut self.draft.net.gates, &awaited) };
        self.draft.net.feed(finish, all_done);

        let mut known = mirrored;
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
        let knows_request = self.clock().is_some() || plan.request.is_none_or(|it| setting.has(party, it.input));
        let knows_start = knows_request && matches!(plan.opening, Opening::AtReset | Opening::Pulse | Opening::Edge);
        let unmarked = knows_start.then(|| medium.expected_messages(layout.initiator, party, width)).flatten();
        unmarked.into_iter().chain(marked).collect()
    }

    /// The phase and period of the request, if anybody can work it out.
    fn clock(&self) -> Option<(usize, usize)> {
        self.plan.request.and_then(|request| self.layout.clock[usize::from(request.is_low)])
    }

    /// Mirrors the data that it gathers to the initiator. Returns the step after `start` at which they are up to date.
    fn gather(&mut self, start: Lit) -> Option<(Lit, Copier)> {
        let Builder { setting, layout, .. } = *self;
        let mut known = Copier::default();
        let mut oldest = usize::from(layout.is_late);
        let singly = || ranked(&layout.gathered, 0, |from, to, width| setting.medium.mirrors(from, to, width));
        let links = merged(setting, &layout.gathered).or_else(singly);
        for (place, (&(from, to), signals)) in layout.gathered.iter().enumerate() {
            let link = &links.as_ref()?[place];
            oldest = oldest.max(link.terms.latency?);
            let word: Vec<Lit> = signals.iter().map(|signal| self.draft.net.gates.input(*signal)).collect();
            let transfer = Transfer { kind: "mirror", from, to, link, about: signals.clone(), recurs: true };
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

        let gates = &mut self.draft.net.gates;
        let answer = Control::is_active(plan.answer, gates);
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
