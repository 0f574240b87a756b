//! The game of one process, cut out of the whole and given a permit to wait for.

use crate::circuit::Circuit;
use crate::collections::{Map, Set};
use crate::component::{Duties, Games};
use crate::engine::sketch;
use crate::ltl::{Formula, Signal};
use crate::run::{self, Failure};
use crate::spec::{Guarantee, Process, SignalInfo, SignalKind, Spec};
use crate::{game, optimise};

const GAME_FUEL: u64 = 1 << 26;
/// A strategy of this size may well have a much smaller equal. Larger ones are beyond a short search.
const WORTH_A_SEARCH: std::ops::Range<usize> = 7..40;

/// Where the token stays with a party.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stop {
    pub arrives: Signal,
    pub leaves: Signal,
    /// True while the party has the token.
    pub holds: Signal,
    /// If a party may keep the token for good: true once this one has heard that somebody does.
    pub is_kept: Option<Signal>,
    pub is_first: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Station {
    pub assumption: Formula,
    pub guarantee: Formula,
    pub writes: Vec<Signal>,
    pub stop: Option<Stop>,
}

/// For each canonical station that was played.
#[derive(Default)]
pub struct Strategies(Map<Station, Result<Circuit, Failure>>);

impl Strategies {
    pub fn of(&mut self, spec: &Spec, process: usize, station: &Station) -> Result<Circuit, Failure> {
        let (station, names) = station.canonical();
        let name = &spec.processes[process].name;
        match self.0.entry(station).or_insert_with_key(|station| station.strategy(spec, names.len())) {
            Ok(strategy) => Ok(strategy.renamed(|number| names[number.index()])),
            Err(Failure::Lost(why)) => Err(Failure::Lost(format!("{name} {why}"))),
            Err(other) => Err(Failure::RanOut(format!("{name} {other}"))),
        }
    }
}

impl Station {
    /// The game for `guarantee`, with all that the process cannot see at its worst. It sees any signal past the game's.
    pub fn of(spec: &Spec, duties: &Duties, process: usize, guarantee: &Formula, writes: Vec<Signal>) -> Station {
        let is_hidden = |it: Signal| it.index() < spec.signals.len() && !spec.processes[process].sees(it);
        let guarantee = Games::at_worst(guarantee, &is_hidden);
        let assumption = Formula::all(duties.assumptions_on(guarantee.signals(), |signal| !is_hidden(signal)));
        let assumption = (!Games::at_worst(&!assumption, &is_hidden)).negation_normal_form();
        Station { assumption, guarantee, writes, stop: None }
    }

    /// Lets the station be `acting` only with the token, which it then keeps for a `pause`.
    pub fn waiting(self, stop: Stop, acting: &Formula, pause: u32) -> Station {
        let [holds, arrives, leaves] = [stop.holds, stop.arrives, stop.leaves].map(Formula::atom);
        let stays = Formula::all((0..pause).map(|steps| (!&leaves).next(steps)));
        let mut guarantees =
            vec![self.guarantee, leaves.implies(&holds).and(&acting.implies(&holds.and(&stays))).always()];
        let mut assumptions = vec![self.assumption, (!arrives.and(&holds)).always()];
        let (mut comes, mut goes) = (holds.or(&arrives), leaves);
        if let Some(is_kept) = stop.is_kept.map(Formula::atom) {
            let is_final = is_kept.implies(&is_kept.next(1).and(&!&arrives));
            let may_begin = is_kept.or(&(!&holds).or(acting).or(&!&is_kept).next(1));
            assumptions.extend([!&is_kept, is_final.always(), may_begin.always()]);
            guarantees.push(acting.implies(&acting.next(1)).always());
            comes = comes.or(&is_kept);
            goes = Formula::any([goes, acting.clone(), is_kept]);
        }
        assumptions.push(comes.eventually().always());
        guarantees.push(goes.eventually().always());
        Station { assumption: Formula::all(assumptions), guarantee: Formula::all(guarantees), stop: Some(stop), ..self }
    }

    /// The same over the signals 0, 1, .., which the members of a family then share, and what those stand for.
    fn canonical(&self) -> (Station, Vec<Signal>) {
        let names = self.assumption.and(&self.guarantee).signals();
        let numbers: Map<Signal, Signal> = names.iter().copied().zip((0..).map(Signal)).collect();
        let renamed = |formula: &Formula| formula.substitute(|it| numbers.get(&it).copied().map(Formula::atom));
        let stop = self.stop.and_then(|stop| {
            let [arrives, leaves, holds] = [stop.arrives, stop.leaves, stop.holds].map(|it| numbers.get(&it).copied());
            let is_kept = stop.is_kept.and_then(|it| numbers.get(&it).copied());
            Some(Stop { arrives: arrives?, leaves: leaves?, holds: holds?, is_kept, ..stop })
        });
        let writes = self.writes.iter().filter_map(|signal| numbers.get(signal).copied()).collect();
        (Station { assumption: renamed(&self.assumption), guarantee: renamed(&self.guarantee), writes, stop }, names)
    }

    /// For a canonical station of the game `whole`.
    fn strategy(&self, whole: &Spec, signals: usize) -> Result<Circuit, Failure> {
        let formula = self.assumption.implies(&self.guarantee);
        let play = || game::synthesize(&formula, &self.writes, &self.bookkeeping(), whole.semantics);
        let lost = || Failure::Lost("cannot keep its guarantees if it must wait for a permit".into());
        let strategy = run::with_fuel(GAME_FUEL, play).ok_or(Failure::RanOut("has too large a game".into()))?;
        let strategy = optimise::each(&[strategy.ok_or_else(lost)?]).remove(0);
        // The strategy copies monitors that a solution seldom needs, and a family repeats it many times.
        let smaller =
            WORTH_A_SEARCH.contains(&strategy.size()).then(|| sketch::small_strategy(&self.game(whole, signals)));
        Ok(smaller.flatten().filter(|smaller| smaller.size() < strategy.size()).unwrap_or(strategy))
    }

    /// Tells whether the station has the token.
    fn bookkeeping(&self) -> Circuit {
        let mut circuit = Circuit::default();
        if let Some(stop) = self.stop {
            let (arrives, leaves) = (circuit.input(stop.arrives), circuit.input(stop.leaves));
            let holds = circuit.latch(stop.is_first);
            let keeps = circuit.and(holds, !leaves);
            let next = circuit.or(keeps, arrives);
            circuit.set_next(holds, next);
            circuit.outputs.push((stop.holds, holds));
        }
        circuit
    }

    fn game(&self, whole: &Spec, signals: usize) -> Spec {
        let writes: Set<Signal> = self.writes.iter().copied().collect();
        let kind = |signal: Signal| match self.stop {
            Some(stop) if stop.holds == signal => SignalKind::Observed,
            _ if writes.contains(&signal) => SignalKind::Output(0),
            _ => SignalKind::Input,
        };
        let all = (0..signals as u32).map(Signal);
        let reads = all.clone().filter(|signal| kind(*signal) == SignalKind::Input).collect();
        Spec {
            signals: all.map(|it| SignalInfo { name: it.0.to_string(), kind: kind(it), bus: None }).collect(),
            processes: vec![Process { reads, writes: self.writes.clone(), given: None, ..whole.processes[0].clone() }],
            assumptions: vec![self.assumption.clone()],
            guarantees: vec![Guarantee::new(self.guarantee.clone(), None)],
            observer: self.bookkeeping(),
            ..whole.clone()
        }
    }
}
