//! The game on streams, as one of perfect information, and its strategy put in place.

use super::prescriptions::{Private, Table, tables};
use super::retime::started_early;
use super::wiring::{Carried, Hop, Wiring};
use super::{Duty, Games, Preference, knowledge};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Semantics;
use crate::verify;

/// A plant's output for a signal has the signal's number plus this, since the plant may read the signal too.
const PLANT: u32 = 1 << 29;
/// The work for a first look at a game.
const GLANCE: u64 = 1 << 18;

/// Some duties, and who sees to them.
pub struct Task<'a> {
    /// Each runs the strategy, on what all of them know.
    pub sites: Vec<usize>,
    /// An output that no site writes is remote-controlled by the first.
    pub outputs: Vec<Signal>,
    pub duties: Vec<&'a Duty>,
    /// What the other processes guarantee.
    pub contracts: Vec<&'a Duty>,
}

/// How much the game takes into account. Each is tried if the ones before are lost.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// The streams are arbitrary, up to the assumptions.
    Streams,
    /// Each member of a team reacts to its own latest signals, as the team has prescribed.
    Prescriptions,
    /// They come from the copies that compute them.
    Copies,
    /// The other processes keep their guarantees.
    Contracts,
    /// A hidden signal is taken to be an output that depends on it, or the negation. Only the final check can tell.
    Proxies { negated: bool },
    /// Nothing is left out, but only a small game can be played.
    Knowledge,
}

const EFFORTS: [Effort; 7] = [
    Effort::Streams,
    Effort::Prescriptions,
    Effort::Copies,
    Effort::Contracts,
    Effort::Knowledge,
    Effort::Proxies { negated: false },
    Effort::Proxies { negated: true },
];

/// A task with its streams and commands in place.
struct Shifted<'a, 'b> {
    wiring: &'a mut Wiring<'b>,
    task: &'a Task<'a>,
    own: Set<Signal>,
    /// The way of each remote output's command.
    commands: Map<Signal, Vec<Hop>>,
    /// How many steps the strategy runs ahead, so that the slowest command arrives in time.
    lead: u32,
}

impl Wiring<'_> {
    /// Decides the task's outputs; `false` if no strategy was found. Wires may be used up either way.
    pub fn solve(&mut self, task: &Task, preference: Preference, games: &mut Games) -> bool {
        let own: Set<Signal> = task.outputs.iter().copied().collect();
        let mut wanted = distinct(task.duties.iter().flat_map(|duty| duty.formula.signals()));
        wanted.retain(|signal| !own.contains(signal) && !self.stand_ins.contains_key(signal));
        let Some(commands) = self.commands(task) else { return false };
        // The commands are decided later, but their wires are taken now.
        commands.values().flatten().for_each(|hop| self.reserve(hop.wire));
        for &site in &task.sites {
            self.learn(site, &wanted, preference);
            let related = [&wanted[..], &task.outputs, &self.causes(site, &wanted)].concat();
            self.recompute(site, &Formula::all(self.duties.assumptions_on(related, |_| true)).signals());
        }
        let lead = commands.values().map(|way| self.latency(way)).max().unwrap_or(0);
        let mut game = Shifted { wiring: self, task, own, commands, lead };
        EFFORTS.into_iter().any(|effort| game.play(effort, games).is_some())
    }

    fn commands(&self, task: &Task) -> Option<Map<Signal, Vec<Hop>>> {
        let (mut commands, mut taken) = (Map::default(), Set::default());
        for &output in &task.outputs {
            let writer = self.spec.writer(output)?;
            if !task.sites.contains(&writer) {
                let way = self.way(|process| process == task.sites[0], writer, &taken)?;
                taken.extend(way.iter().map(|hop| hop.wire));
                commands.insert(output, way);
            }
        }
        Some(commands)
    }

    fn latency(&self, way: &[Hop]) -> u32 {
        if self.spec.semantics == Semantics::Moore { way.len() as u32 } else { 0 }
    }
}

impl Shifted<'_, '_> {
    /// The lag with which all sites have the signal.
    fn lag(&self, signal: Signal) -> Option<u32> {
        self.task.sites.iter().try_fold(0, |most, site| Some(self.wiring.stream(*site, signal)?.lag.max(most)))
    }

    fn is_visible(&self, signal: Signal) -> bool {
        self.own.contains(&signal) || self.lag(*self.wiring.stand_ins.get(&signal).unwrap_or(&signal)).is_some()
    }

    /// A contract with hidden signals counts at its worst, which is worth having only if it speaks of the task's outputs.
    fn is_of_use(&self, contract: &Formula) -> bool {
        let signals = contract.signals();
        signals.iter().all(|signal| self.is_visible(*signal)) || signals.iter().any(|signal| self.own.contains(signal))
    }

    fn play(&mut self, effort: Effort, games: &mut Games) -> Option<()> {
        let mut guarantee = Formula::all(self.task.duties.iter().map(|duty| duty.formula.clone()));
        if effort == Effort::Knowledge {
            return self.play_on_knowledge(&guarantee, games);
        }
        if effort == Effort::Prescriptions && (self.task.sites.len() == 1 || !self.commands.is_empty()) {
            return None;
        }
        if let Effort::Proxies { negated } = effort {
            let proxies = self.proxies(&guarantee)?;
            guarantee = guarantee.substitute(|it| Some(Formula::atom(*proxies.get(&it)?).negated_if(negated)));
        }
        let mut contracts: Vec<Formula> = Vec::new();
        if effort == Effort::Contracts {
            contracts.extend(self.task.contracts.iter().map(|duty| duty.formula.clone()));
            contracts.retain(|contract| self.is_of_use(contract));
            contracts.first()?;
        }
        let mut signals = guarantee.and(&Formula::all(contracts.clone())).signals();
        if effort == Effort::Copies {
            signals.extend(self.wiring.causes(self.task.sites[0], &signals));
        }
        contracts.extend(self.wiring.duties.assumptions_on(signals, |signal| self.is_visible(signal)));
        let (assumption, is_hidden) = (Formula::all(contracts), |signal: Signal| !self.is_visible(signal));
        // What is hidden is the likeliest reason for a loss, and often leaves duties that no run can meet.
        let blind = guarantee.junction_operands(true).iter().filter(|it| it.signals().into_iter().any(is_hidden));
        if verify::is_refuted_within(GLANCE, &Games::at_worst(&Formula::all(blind.cloned()), &is_hidden)) {
            return None;
        }
        let formula = Games::at_worst(&assumption.implies(&guarantee), &is_hidden);
        let formula = self.with_summaries(formula);
        match effort {
            Effort::Copies => self.play_against_copies(&formula, games),
            Effort::Prescriptions => self.play_with_prescriptions(&formula, games),
            _ => self.play_on_streams(&formula, games),
        }
    }

    /// The assumptions on a family may contradict each other once they speak of one summary, unless the team acts as one.
    /// So the duties on nothing but its outputs must hold in any case.
    fn with_summaries(&self, formula: Formula) -> Formula {
        let summarised = formula.substitute(|signal| self.wiring.stand_ins.get(&signal).copied().map(Formula::atom));
        if summarised == formula {
            return formula;
        }
        let is_own = |duty: &&Formula| duty.signals().iter().all(|signal| self.own.contains(signal));
        Formula::all(self.task.duties.iter().map(|duty| &duty.formula).filter(is_own).cloned()).and(&summarised)
    }

    /// For each hidden signal, the visible output that depends on it and on the fewest others.
    fn proxies(&self, formula: &Formula) -> Option<Map<Signal, Signal>> {
        let site = self.task.sites[0];
        let system = self.wiring.others(site, &self.wiring.spec.processes[site].reads);
        let mut effects: Vec<_> = system.outputs.iter().map(|&(it, lit)| (it, system.signals_behind([lit]))).collect();
        effects.retain(|(effect, _)| self.is_visible(*effect));
        effects.sort_by_key(|(_, causes)| causes.len());
        let mut proxies: Map<Signal, Signal> = Map::default();
        for hidden in formula.signals().into_iter().filter(|signal| !self.is_visible(*signal)) {
            let uses = |effect: Signal| proxies.values().filter(|used| **used == effect).count();
            let best = effects.iter().filter(|(_, causes)| causes.contains(&hidden)).min_by_key(|it| uses(it.0));
            proxies.extend(best.map(|(effect, _)| (hidden, *effect)));
        }
        (!proxies.is_empty()).then_some(proxies)
    }

    /// How many steps before its time the strategy decides an output.
    fn notice(&self, output: Signal) -> u32 {
        self.commands.get(&output).map_or(0, |way| self.wiring.latency(way))
    }

    /// The formula in the strategy's own time.
    fn shifted(&self, formula: &Formula) -> Formula {
        let shift = |signal: Signal| match self.own.contains(&signal) {
            true => Some(self.lead - self.notice(signal)),
            false => Some(self.lead + self.lag(signal)?),
        };
        formula.substitute(|signal| Some(Formula::atom(signal).next(shift(signal)?)))
    }

    fn play_on_streams(&mut self, formula: &Formula, games: &mut Games) -> Option<()> {
        let strategy = games.strategy(&self.shifted(formula), &self.task.outputs, &Circuit::default())?.shrunk();
        let lags = self.lags(&strategy);
        let ahead = started_early(&strategy, self.lead);
        for &site in &self.task.sites {
            let outputs = self.wiring.embed(site, &ahead.circuit, |signal| lags[&signal]);
            for ((output, lit), (_, first_values)) in outputs.into_iter().zip(&ahead.first_values) {
                if self.wiring.spec.writer(output) == Some(site) {
                    self.wiring.decide(site, output, lit);
                } else if self.commands.contains_key(&output) {
                    self.command(output, lit, first_values);
                }
            }
        }
        Some(())
    }

    /// The signals in the duties on `output` that its writer has sooner than the team.
    fn private(&self, output: Signal) -> Vec<Private> {
        let duties = self.task.duties.iter().filter(|duty| duty.outputs.contains(&output));
        let private = |signal: Signal| {
            let own_lag = self.wiring.stream(self.wiring.spec.writer(output)?, signal)?.lag;
            let age = own_lag + u32::from(self.wiring.spec.semantics == Semantics::Moore);
            let team_lag = self.lag(signal).filter(|lag| *lag > own_lag && !self.own.contains(&signal))?;
            Some(Private { signal, age, ahead: team_lag - age })
        };
        distinct(duties.flat_map(|duty| duty.formula.signals())).into_iter().filter_map(private).collect()
    }

    fn play_with_prescriptions(&mut self, formula: &Formula, games: &mut Games) -> Option<()> {
        let tables = tables(&self.task.outputs, |output| self.private(output))?;
        let meaning = |signal: Signal| tables.iter().find(|table| table.output == signal).map(Table::formula);
        let entries: Vec<Signal> = tables.iter().flat_map(|table| table.entries.iter().copied()).collect();
        let strategy = games.strategy(&self.shifted(formula).substitute(meaning), &entries, &Circuit::default())?;
        let strategy = strategy.shrunk();
        let lags = self.lags(&strategy);
        for &site in &self.task.sites {
            let entries = Map::from_iter(self.wiring.embed(site, &strategy, |signal| lags[&signal]));
            let spec = self.wiring.spec;
            for table in tables.iter().filter(|table| spec.writer(table.output) == Some(site)) {
                let values: Vec<Lit> =
                    table.private.iter().map(|it| self.wiring.late(site, it.signal, it.age)).collect();
                let lit = table.looked_up(&mut self.wiring.circuits[site], &values, &entries);
                self.wiring.decide(site, table.output, lit);
            }
        }
        Some(())
    }

    fn lags(&self, strategy: &Circuit) -> Map<Signal, u32> {
        strategy.inputs().filter_map(|(signal, _)| Some((signal, self.lag(signal)?))).collect()
    }

    /// Passes `lit` on to the output's writer. The latches on the way start with the commands that are due first.
    fn command(&mut self, output: Signal, mut lit: Lit, first_values: &[bool]) {
        let (way, wiring) = (&self.commands[&output], &mut *self.wiring);
        let mut resets = first_values.iter().rev();
        for &hop in way {
            wiring.decide(hop.from, hop.wire, lit);
            let what = format!("the coming value of {}", wiring.spec.name(output));
            wiring.carried.push(Carried { hop, what, about: vec![output], lag: 0 });
            let circuit = &mut wiring.circuits[hop.to];
            lit = circuit.input(hop.wire);
            if let Some(reset) = resets.next() {
                let latch = circuit.latch(*reset);
                circuit.set_next(latch, lit);
                lit = latch;
            }
        }
        wiring.decide(way[way.len() - 1].to, output, lit);
    }

    fn play_on_knowledge(&mut self, guarantee: &Formula, games: &mut Games) -> Option<()> {
        let ([site], true) = (&self.task.sites[..], self.commands.is_empty()) else { return None };
        let (wiring, reads) = (&*self.wiring, &self.wiring.spec.processes[*site].reads);
        let mut system = compose(wiring.circuits.iter().chain([&wiring.duties.world])).ok()?;
        let behind = |signal: Signal| system.output(signal).map_or(vec![signal], |lit| system.signals_behind([lit]));
        let mut relevant: Vec<Signal> = guarantee.signals().into_iter().flat_map(behind).collect();
        relevant.extend(guarantee.signals());
        let formula = Formula::all(wiring.duties.assumptions_on(relevant.clone(), |_| true)).implies(guarantee);
        relevant.extend(formula.signals());
        let is_telling = |signal: &Signal| behind(*signal).iter().any(|cause| relevant.contains(cause));
        let observed: Vec<Signal> = reads.iter().copied().filter(is_telling).collect();
        // With nothing hidden, the games on streams have said all.
        if relevant.iter().all(|signal| self.own.contains(signal) || self.lag(*signal) == Some(0)) {
            return None;
        }
        system.outputs.retain(|(signal, _)| relevant.contains(signal) || observed.contains(signal));
        let controlled: Vec<Signal> = self.task.outputs.iter().copied().filter(|it| relevant.contains(it)).collect();
        let play = |semantics| knowledge::strategy(&formula, &system.shrunk(), &controlled, &observed, semantics);
        let strategy = games.explicitly(play)?;
        self.install(*site, &strategy);
        Some(())
    }

    /// For a strategy that reads what the site does.
    fn install(&mut self, site: usize, strategy: &Circuit) {
        for (output, lit) in self.wiring.embed(site, &strategy.shrunk(), |_| 0) {
            self.wiring.decide(site, output, lit);
        }
    }

    /// The wires into a site are false until their streams have values.
    fn silence(&self, site: usize) -> Formula {
        let reads = &self.wiring.spec.processes[site].reads;
        let carried = self.wiring.carried.iter().filter(|it| reads.contains(&it.hop.wire));
        Formula::all(carried.flat_map(|it| (0..it.lag).map(|step| (!Formula::atom(it.hop.wire)).next(step))))
    }

    /// The plant is the site's own circuit so far, so the strategy reads what the site does.
    fn play_against_copies(&mut self, formula: &Formula, games: &mut Games) -> Option<()> {
        let ([site], true) = (&self.task.sites[..], self.commands.is_empty()) else { return None };
        let mut signals = formula.signals();
        signals.retain(|signal| !self.own.contains(signal));
        let mut streams: Map<Signal, _> =
            signals.iter().filter_map(|it| Some((*it, self.wiring.stream(*site, *it)?))).collect();
        // A signal that the site reads is no surprise to it if it also reads the causes.
        let read: Vec<Signal> =
            signals.iter().copied().filter(|it| self.wiring.spec.processes[*site].reads.contains(it)).collect();
        let copies = self.wiring.copy(*site, self.wiring.others(*site, &read));
        streams.extend(copies.into_iter().filter(|(_, stream)| stream.lag == 0));

        let mut plant = self.wiring.circuits[*site].clone();
        plant.outputs.extend(signals.iter().map(|signal| (Signal(PLANT + signal.0), streams[signal].lit)));
        let mut plant = compose([&plant]).ok()?;
        plant.outputs.retain(|(signal, _)| signal.0 >= PLANT);
        let plant = plant.shrunk();
        if plant.size() == 0 && plant.outputs.iter().all(|(_, lit)| !lit.is_const()) {
            return None;
        }
        let formula = formula.substitute(|it| Some(Formula::atom(Signal(PLANT + it.0)).next(streams.get(&it)?.lag)));
        let strategy = games.strategy(&self.silence(*site).implies(&formula), &self.task.outputs, &plant)?;
        self.install(*site, &strategy);
        Some(())
    }
}
