//! Noise that the system masks: lanes that a vote outweighs, or that nobody looks at while their flag is down.
//!
//! If setting such lanes right changes no latch and no output, then every run has a twin without noise. It is enough to
//! check those, and the lanes become `wires`.

use super::wires::unsigned;
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::{Map, connected, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::sat::Sat;

/// The work for all lanes together.
const FUEL: u64 = 1 << 22;

/// `assumption`, and that the masked lanes are always right.
pub fn without_noise(system: &Circuit, assumption: &Formula, guarantees: &[Formula]) -> Formula {
    let written: Map<Signal, Lit> = system.outputs.iter().copied().collect();
    let (rules, others) = invariants_and_others(assumption);
    let mut sources: Map<Signal, Formula> = Map::default();
    for (lane, source) in rules.iter().flat_map(|rule| comparisons(rule, &written)) {
        sources.entry(lane).or_insert(source);
    }
    if sources.is_empty() {
        return assumption.clone();
    }
    for signal in others.iter().chain(guarantees).flat_map(Formula::signals) {
        sources.remove(&signal);
    }

    let lanes_in = |rule: &Formula| Vec::from_iter(rule.signals().into_iter().filter(|it| sources.contains_key(it)));
    let mut parts = vec![assumption.clone()];
    run::with_fuel(FUEL, || {
        let mut step = Step { system, written: &written, sat: Sat::new(system.clone()) };
        for group in connected(rules.iter().map(lanes_in)) {
            let rule = Formula::all(group.into_iter().map(|index| rules[index].clone()));
            let lanes: Vec<(Signal, &Formula)> = lanes_in(&rule).into_iter().map(|it| (it, &sources[&it])).collect();
            if !lanes.is_empty() && step.masks(&rule, &lanes) {
                parts.extend(lanes.iter().map(|(lane, source)| Formula::atom(*lane).iff(source).always()));
            }
        }
    });
    Formula::all(parts)
}

/// The bodies of the conjuncts that are `G` of a proposition, and the other conjuncts.
fn invariants_and_others(assumption: &Formula) -> (Vec<Formula>, Vec<Formula>) {
    let (mut rules, mut others) = (Vec::new(), Vec::new());
    for part in assumption.junction_operands(true) {
        match part.as_always().filter(|body| body.horizon() == Some(0)) {
            Some(body) => rules.extend_from_slice(body.junction_operands(true)),
            None => others.push(part.clone()),
        }
    }
    (rules, others)
}

/// The inputs that `rule` compares with a function of outputs, each with that function. Only a guess rests on this.
fn comparisons(rule: &Formula, written: &Map<Signal, Lit>) -> Vec<(Signal, Formula)> {
    let lane = |side: &Formula, source: &Formula| {
        let Op::Atom(signal) = unsigned(side).0.op() else { return None };
        let is_of_outputs = source.signals().iter().all(|it| written.contains_key(it));
        (is_of_outputs && !written.contains_key(signal)).then(|| (*signal, unsigned(source).0.clone()))
    };
    let compared = |f: &Formula| if let Op::Xor(a, b) = f.op() { lane(a, b).or_else(|| lane(b, a)) } else { None };
    rule.subformulas().into_iter().filter_map(compared).collect()
}

/// One step of the system, from any state.
struct Step<'a> {
    system: &'a Circuit,
    written: &'a Map<Signal, Lit>,
    /// Its gates start as a copy of the system.
    sat: Sat,
}

impl Step<'_> {
    /// Whether a step that meets `rule` still does with each lane equal to its source, and has the same effects.
    fn masks(&mut self, rule: &Formula, lanes: &[(Signal, &Formula)]) -> bool {
        let noisy = self.proposition(rule);
        let right: Vec<(Lit, Lit)> =
            lanes.iter().map(|(lane, source)| (self.sat.gates.input(*lane), self.proposition(source))).collect();
        let nexts = self.system.latches().map(|(_, next, _)| next);
        let effects = distinct(nexts.chain(self.written.values().copied()).chain([noisy]));

        let before = self.sat.gates.clone();
        run::spend(before.nodes().len() as u64);
        let mut twin = Copier::default();
        before.latches().for_each(|(latch, ..)| twin.bind(latch, latch));
        right.into_iter().for_each(|(lane, source)| twin.bind(lane, source));
        effects.into_iter().all(|effect| {
            let of_twin = twin.copy(&before, &mut self.sat.gates, effect);
            let differs = self.sat.gates.xor(effect, of_twin);
            differs == Lit::FALSE || !self.sat.solve(&[noisy, differs])
        })
    }

    fn proposition(&mut self, formula: &Formula) -> Lit {
        let value =
            |gates: &mut Circuit, it: Signal, _| self.written.get(&it).copied().unwrap_or_else(|| gates.input(it));
        self.sat.gates.bounded_formula(formula, value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends input 0 on output 4, and shows `decode` of the three lanes 1 to 3 on output 5.
    fn link(decode: fn(&mut Circuit, [Lit; 3]) -> Lit) -> Circuit {
        let mut circuit = Circuit::default();
        let [data, lanes @ ..] = [0, 1, 2, 3].map(|index| circuit.input(Signal(index)));
        let decoded = decode(&mut circuit, lanes);
        circuit.outputs = vec![(Signal(4), circuit.delayed(data, 1)), (Signal(5), circuit.delayed(decoded, 1))];
        circuit
    }

    fn majority(circuit: &mut Circuit, [a, b, c]: [Lit; 3]) -> Lit {
        let (both, either) = (circuit.and(a, b), circuit.or(a, b));
        circuit.ite(c, either, both)
    }

    #[test]
    fn noise_is_dropped_only_if_nothing_can_tell() {
        let atom = |index: u32| Formula::atom(Signal(index));
        let is_right = |lane: u32| atom(lane).iff(&atom(4));
        let one_lies = Formula::all([(1, 2), (1, 3), (2, 3)].map(|(a, b)| is_right(a).or(&is_right(b)))).always();
        let is_dropped = |system: &Circuit, assumption: &Formula, guarantee: Formula| {
            without_noise(system, assumption, &[guarantee]) != *assumption
        };
        assert!(is_dropped(&link(majority), &one_lies, atom(5)));
        assert!(!is_dropped(&link(|_, lanes| lanes[0]), &one_lies, atom(5)));
        assert!(!is_dropped(&link(majority), &one_lies, Formula::all((1..4).map(is_right)).always()));
        let one_must_lie = one_lies.and(&(!Formula::all((1..4).map(is_right))).always());
        assert!(!is_dropped(&link(majority), &one_must_lie, atom(5)));
    }
}
