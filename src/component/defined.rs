//! Outputs that the guarantees leave no choice about, such as those of a reference model or a counter.
//! They are built as they are written, which takes no game at any width.

use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal};
use crate::sat::Logic;
use crate::spec::Spec;

#[derive(Default)]
pub struct Definitions {
    /// Writes the defined outputs, and reads any signal as an input, those outputs included.
    pub circuit: Circuit,
    /// The conjuncts that define each.
    pub rules: Map<Signal, Vec<Formula>>,
}

/// `G body`, where the body looks at no signal but `output` at its last step.
struct Rule<'a> {
    conjunct: &'a Formula,
    /// When the output must be true, and false, at the next step.
    forces: [Lit; 2],
    /// Whether it speaks of step 0 too.
    is_invariant: bool,
}

impl Definitions {
    pub fn of(spec: &Spec, conjuncts: &[Formula]) -> Definitions {
        let mut logic = Logic::new();
        let mut rules: Map<Signal, Vec<Rule>> = Map::default();
        let mut starts_high = Set::default();
        for conjunct in conjuncts {
            if let Some((output, rule)) = rule(spec, &mut logic, conjunct) {
                rules.entry(output).or_default().push(rule);
            } else if let ([only], Some(0)) = (&conjunct.signals()[..], conjunct.horizon()) {
                let holds = logic.of(conjunct);
                starts_high.extend((logic.with(holds, *only, Lit::FALSE) == Lit::FALSE).then_some(*only));
            }
        }
        let mut definitions = Definitions::default();
        let mut copier = Copier::default();
        for output in spec.outputs() {
            let Some(rules) = rules.get(&output) else { continue };
            let [on, off] = [0, 1].map(|side| logic.gates_mut().any(rules.iter().map(|rule| rule.forces[side])));
            if logic.can_hold(&[!on, !off]) || logic.can_hold(&[on, off]) {
                continue;
            }
            let circuit = &mut definitions.circuit;
            let is_always_high = rules.iter().any(|rule| rule.is_invariant && rule.forces[0] == Lit::TRUE);
            let latch = circuit.latch(is_always_high || starts_high.contains(&output));
            let next = copier.copy(logic.gates(), circuit, on);
            circuit.set_next(latch, next);
            circuit.outputs.push((output, latch));
            definitions.rules.insert(output, rules.iter().map(|rule| rule.conjunct.clone()).collect());
        }
        definitions
    }

    /// Counts the outputs of given circuits as defined too.
    pub fn with_given(mut self, spec: &Spec) -> Definitions {
        for given in spec.processes.iter().filter_map(|process| process.given.as_ref()) {
            let outputs = self.circuit.embed(given, |gates, signal| gates.input(signal));
            self.rules.extend(outputs.iter().map(|(output, _)| (*output, Vec::new())));
            self.circuit.outputs.extend(outputs);
        }
        self
    }

    /// The part of the circuit that belongs to one process.
    pub fn of_process(&self, spec: &Spec, process: usize) -> Circuit {
        let mut circuit = self.circuit.clone();
        circuit.outputs.retain(|(output, _)| spec.writer(*output) == Some(process));
        circuit.shrunk()
    }
}

fn rule<'a>(spec: &Spec, logic: &mut Logic, conjunct: &'a Formula) -> Option<(Signal, Rule<'a>)> {
    let body = conjunct.as_always()?;
    let last = body.horizon().filter(|steps| *steps <= 1)?;
    let [now, later] = body.signals_now_and_later();
    let read = if last == 0 { [later, now] } else { [now, later] };
    let output = *read[1].iter().next().filter(|_| read[1].len() == 1)?;
    let process = Some(&spec.processes[spec.writer(output)?]).filter(|process| process.given.is_none())?;
    if !read[0].iter().all(|signal| spec.writer(*signal) == spec.writer(output) || process.reads.contains(signal)) {
        return None;
    }
    let forces = [Lit::FALSE, Lit::TRUE].map(|value| {
        !logic.gates_mut().bounded_formula(
            body,
            |gates, signal, step| {
                if step == last { value } else { gates.input(signal) }
            },
        )
    });
    Some((output, Rule { conjunct, forces, is_invariant: last == 0 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::compose;
    use crate::{spec, verify};

    fn defined(guarantees: &str) -> (Spec, Definitions) {
        let spec =
            spec::parse_toml(&format!("inputs = ['a', 'b']\noutputs = ['q[2]']\nguarantees = [{guarantees}]"), &[])
                .unwrap();
        let definitions = Definitions::of(&spec, &spec.guarantee().conjuncts());
        (spec, definitions)
    }

    #[test]
    fn a_counter_is_built_as_written() {
        let (spec, definitions) = defined("'q == 1', 'G (a -> X q == (q + b) % 4)', 'G (!a -> X q == 0)'");
        assert_eq!(definitions.rules.len(), 2);
        assert!(verify::check(&spec, &[compose([&definitions.circuit]).unwrap()]).is_ok());
    }

    #[test]
    fn rules_that_leave_a_choice_or_contradict_each_other_define_nothing() {
        assert!(defined("'G (a -> X q[0])', 'G (!a && b -> X !q[0])'").1.rules.is_empty());
        assert!(defined("'G (a -> X q[0])', 'G (!a || b -> X !q[0])'").1.rules.is_empty());
    }
}
