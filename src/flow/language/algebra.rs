//! Product, copy, hide and complement.

use std::ops::Not;

use super::buchi::Buchi;
use super::{Parity, Track, Word, driver, records, safra};
use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::{Map, Set, distinct};
use crate::flow::tuning::{MOST_ACCEPTANCE_CASES, TIDYING_FUEL};
use crate::ltl::{Formula, Lasso, Signal};

/// The words on which, for some values of the hidden signals, the circuit's run is accepted.
#[derive(Clone)]
pub struct Language {
    pub(super) circuit: Circuit,
    pub(super) acceptance: Acceptance,
    /// The formula and the latch that a latch is a copy of. Copies are kept side by side in the variable order.
    pub(super) origins: Map<Lit, (Formula, Lit)>,
}

impl Language {
    pub fn of(formula: &Formula) -> Language {
        let mut circuit = Circuit::default();
        let acceptance = Translator::coarse([]).translate(&mut circuit, formula);
        let origins = circuit.latches().map(|(latch, ..)| (latch, (formula.clone(), latch))).collect();
        Language { circuit, acceptance, origins }
    }

    pub(super) fn new(circuit: Circuit, acceptance: Acceptance) -> Language {
        Language { circuit, acceptance, origins: Map::default() }
    }

    /// Every word.
    pub fn all() -> Language {
        Language::new(Circuit::default(), Acceptance::constant(true))
    }

    /// The runs of `system`, over its inputs and outputs.
    pub fn runs(system: &Circuit) -> Language {
        let mut circuit = Circuit::default();
        let mut wrong = Vec::new();
        for (signal, value) in circuit.embed(system, Circuit::input) {
            let claimed = circuit.input(signal);
            wrong.push(circuit.xor(claimed, value));
        }
        let wrong = circuit.any(wrong);
        let was_wrong = circuit.earlier(wrong);
        let origins = circuit.latches().map(|(latch, ..)| (latch, (Formula::constant(true), latch))).collect();
        Language { circuit, acceptance: Acceptance::Stays(!was_wrong), origins }
    }

    /// Adds a copy of `other`'s latches, whose inputs are given by `connect`, and returns its acceptance.
    fn embed(&mut self, other: &Language, mut connect: impl FnMut(&mut Circuit, Signal) -> Lit) -> Acceptance {
        let mut copier = Copier::default();
        other.circuit.inputs().for_each(|(signal, lit)| copier.bind(lit, connect(&mut self.circuit, signal)));
        let acceptance = other.acceptance.map_lits(|lit| copier.copy(&other.circuit, &mut self.circuit, lit));
        let copies = other.origins.iter().filter_map(|(latch, origin)| Some((copier.image(*latch)?, origin.clone())));
        self.origins.extend(copies);
        acceptance
    }

    /// The same language over other signals. Two signals with one image are made to agree.
    pub fn renamed(&self, image: impl Fn(Signal) -> Signal) -> Language {
        let mut renamed = Language::all();
        renamed.acceptance = renamed.embed(self, |circuit, signal| circuit.input(image(signal)));
        renamed
    }

    /// Moves `signals` from one trace to another.
    pub fn moved(&self, signals: &[Signal], from: Track, to: Track) -> Language {
        let moving: Set<Signal> = from.signals(signals).into_iter().collect();
        self.renamed(|signal| if moving.contains(&signal) { to.signal(signal) } else { signal })
    }

    /// Exchanges the left and the right trace.
    pub fn mirrored(&self) -> Language {
        self.renamed(|signal| match Track::of(signal) {
            Track::LEFT => Track::RIGHT.signal(signal),
            Track::RIGHT => Track::LEFT.signal(signal),
            _ => signal,
        })
    }

    /// What is left to say about the other signals when `driver` writes its outputs.
    pub fn driven_by(&self, driver: &Circuit) -> Language {
        let mut driven = Language::all();
        let values: Map<Signal, Lit> = driven.circuit.embed(driver, Circuit::input).into_iter().collect();
        driven.acceptance =
            driven.embed(self, |circuit, s| values.get(&s).copied().unwrap_or_else(|| circuit.input(s)));
        driven
    }

    /// Fixes `signals` of `track` to `trace`.
    pub fn given(&self, trace: &Lasso, track: Track, signals: &[Signal]) -> Language {
        self.driven_by(&driver(trace, None, track, signals))
    }

    /// The first track that is free for hiding.
    fn unused_track(&self) -> u32 {
        self.circuit.inputs().map(|(signal, _)| Track::of(signal).0 + 1).fold(Track::HIDDEN.0, u32::max)
    }

    /// ∃signals. self
    pub fn exists(&self, signals: &[Signal]) -> Language {
        let (hiding, base): (Set<Signal>, _) = (signals.iter().copied().collect(), self.unused_track());
        self.renamed(|s| if hiding.contains(&s) { Track(base + Track::of(s).0).signal(s) } else { s })
    }

    /// ∀signals. self
    pub fn forall(&self, signals: &[Signal]) -> Language {
        !(!self).exists(signals)
    }

    fn product(&self, other: &Language, join: fn(Vec<Acceptance>) -> Acceptance) -> Language {
        let (mut product, shift) = (self.clone(), self.unused_track() - Track::HIDDEN.0);
        let second = product.embed(other, |circuit, signal| match Track::of(signal) {
            track if track >= Track::HIDDEN => circuit.input(Track(track.0 + shift).signal(signal)),
            _ => circuit.input(signal),
        });
        Language { acceptance: join(vec![product.acceptance, second]), ..product }
    }

    pub fn and(&self, other: &Language) -> Language {
        self.product(other, Acceptance::And)
    }

    pub fn or(&self, other: &Language) -> Language {
        self.product(other, Acceptance::Or)
    }

    pub fn xor(&self, other: &Language) -> Language {
        let mut product = self.deterministic();
        let (a, b) = (product.acceptance.clone(), product.embed(&other.deterministic(), Circuit::input));
        let cases = vec![Acceptance::And(vec![a.clone(), !b.clone()]), Acceptance::And(vec![!a, b])];
        Language { acceptance: Acceptance::Or(cases), ..product }
    }

    /// The words that also satisfy `formula`.
    pub fn with(&self, formula: &Formula) -> Language {
        self.and(&Language::of(formula))
    }

    /// The words without a bad prefix.
    pub fn closure(&self) -> Language {
        let mut closure = self.clone();
        closure.acceptance = Acceptance::Stays(Buchi::new(self).live_gates(&mut closure.circuit));
        closure
    }

    /// The words without a bad prefix from which, at infinitely many steps, other values of `signals` alone lead to one.
    /// A second copy of the latches branches off, reads `signals` from the right trace, and returns once it has failed.
    pub fn ever_breakable(&self, signals: &[Signal]) -> Language {
        let safe = self.closure().deterministic();
        let rejects = Buchi::new(&safe);
        let mut both = safe.clone();
        let failed = !rejects.live_gates(&mut both.circuit);
        let (source, mut copier) = (both.circuit.clone(), Copier::default());
        for &signal in signals {
            copier.bind(both.circuit.input(signal), both.circuit.input(Track::RIGHT.signal(signal)));
        }
        let latches: Vec<_> =
            source.latches().map(|(lit, next, reset)| (lit, next, both.circuit.latch(reset))).collect();
        latches.iter().for_each(|&(latch, _, copy)| copier.bind(latch, copy));
        let failed = copier.copy(&source, &mut both.circuit, failed);
        for (latch, next, copy) in latches {
            let own = copier.copy(&source, &mut both.circuit, next);
            let next = both.circuit.ite(failed, next, own);
            both.circuit.set_next(copy, next);
            both.origins.extend(safe.origins.get(&latch).map(|origin| (copy, origin.clone())));
        }
        Language { acceptance: Acceptance::And(vec![safe.acceptance, Acceptance::Inf(failed)]), ..both }
    }

    pub fn is_empty(&self) -> bool {
        Buchi::new(self).is_empty()
    }

    pub fn example(&self) -> Option<Word> {
        Buchi::new(self).example()
    }

    /// An explicit deterministic automaton, which is minimal if the language has a weak one.
    pub fn automaton(&self) -> Parity {
        match self.determinized_by_cases() {
            Some(union) => union.automaton(),
            None if self.hides_signals() || is_weak(&self.acceptance) => {
                safra::determinize(&Buchi::new(self)).reduced()
            }
            None => records::with_records(self).reduced(),
        }
    }

    /// The same language on few states and without hidden signals.
    pub fn reduced(&self) -> Language {
        self.automaton().language()
    }

    /// [`Language::reduced`] if that is quick, and otherwise the language as it is.
    pub fn tidied(&self) -> Language {
        crate::run::with_fuel(TIDYING_FUEL, || self.reduced()).unwrap_or_else(|| self.clone())
    }

    fn hides_signals(&self) -> bool {
        self.circuit.signals_behind(self.acceptance.lits()).iter().any(|signal| Track::of(*signal) >= Track::HIDDEN)
    }

    fn deterministic(&self) -> Language {
        if self.hides_signals() { self.determinized_by_cases().unwrap_or_else(|| self.reduced()) } else { self.clone() }
    }

    /// Hiding distributes over the cases of the acceptance condition, and Safra's trees for one case are far smaller.
    fn determinized_by_cases(&self) -> Option<Language> {
        let cases = self.hides_signals().then(|| cases(&self.acceptance)).flatten().filter(|cases| cases.len() > 1)?;
        let cases = cases.into_iter().map(|acceptance| Language { acceptance, ..self.clone() }.reduced());
        cases.reduce(|union, case| union.or(&case))
    }
}

fn is_weak(acceptance: &Acceptance) -> bool {
    acceptance.atoms().into_iter().all(|atom| !matches!(atom, Acceptance::Inf(_) | Acceptance::Fin(_)))
}

/// A disjunctive normal form in which weak conditions stay whole; `None` if it is long.
fn cases(acceptance: &Acceptance) -> Option<Vec<Acceptance>> {
    let all = match acceptance {
        Acceptance::Or(parts) if !is_weak(acceptance) => parts.iter().map(cases).collect::<Option<Vec<_>>>()?.concat(),
        Acceptance::And(parts) => parts.iter().try_fold(vec![Acceptance::constant(true)], |so_far, part| {
            let options = cases(part).filter(|options| options.len() * so_far.len() <= MOST_ACCEPTANCE_CASES)?;
            Some(so_far.iter().flat_map(|a| options.iter().map(|b| Acceptance::all([a.clone(), b.clone()]))).collect())
        })?,
        _ => vec![acceptance.clone()],
    };
    Some(distinct(all))
}

impl Not for &Language {
    type Output = Language;

    fn not(self) -> Language {
        let deterministic = self.deterministic();
        Language { acceptance: !deterministic.acceptance, ..deterministic }
    }
}

impl Not for Language {
    type Output = Language;

    fn not(self) -> Language {
        !&self
    }
}
