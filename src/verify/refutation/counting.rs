//! More cases than words on a cut. In a solution, each case has one word there, so two cases share theirs. Whatever
//! learns of them only across the cut then acts alike in both, and that violates a guarantee in one.

use num_bigint::BigUint;

use super::runs::{Builder, Questions};
use super::{Flaw, Prefixes, Slot, ensure};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::run;
use crate::spec::{Semantics, Spec};
use crate::symbolic::Encoding;

pub fn questions(mut builder: Builder, varied: &[Slot], cut: &[Slot]) -> Result<Questions, Flaw> {
    let (spec, steps, environment) = (builder.spec, builder.prefixes.steps, &builder.prefixes.environment);
    builder.make_room(2)?;
    let (is_varied, on_cut): (Set<Slot>, Set<Slot>) = (varied.iter().copied().collect(), cut.iter().copied().collect());
    ensure(is_varied.len() == varied.len() && on_cut.len() == cut.len(), "a slot is listed twice")?;
    ensure(varied.iter().all(|slot| builder.is_input(*slot)), "only inputs of the prefix can be varied")?;
    ensure(cut.iter().all(|slot| builder.is_output(*slot)), "only outputs of the prefix can be cut")?;

    let output = |port: Signal| environment.output(port).unwrap_or(Lit::TRUE);
    let (is_case, is_word) = (output(Prefixes::IS_CASE), output(Prefixes::IS_WORD));
    let (cases, words) = (members(&builder, is_case, varied)?, members(&builder, is_word, cut)?);
    ensure(cases > words.max(1_u8.into()), "the cut has a word for every case")?;

    // The inputs that are not varied, as functions of the two cases.
    let is_context = |(port, _): &&(Signal, Lit)| ![Prefixes::IS_CASE, Prefixes::IS_WORD].contains(port);
    let mut context = environment.clone();
    context.outputs = environment.outputs.iter().filter(is_context).copied().collect();
    let written = || context.outputs.iter().map(|(port, lit)| (builder.meaning(*port), *lit));
    let may_write = |run: usize, slot: Slot| run == 0 && builder.is_input(slot) && !is_varied.contains(&slot);
    ensure(written().all(|((run, slot), _)| may_write(run, slot)), "the context must write the other inputs")?;
    let read = context.signals_behind(written().map(|(_, lit)| lit)).into_iter().map(|port| builder.meaning(port));
    let reads_cases = read.into_iter().all(|(run, slot)| run < 2 && is_varied.contains(&slot));
    ensure(reads_cases, "the context may read only the two cases")?;
    let free = written().filter(|(_, lit)| !lit.is_const()).map(|((_, slot), _)| slot).collect();
    let follows_pair = influenced(spec, steps, &free, &Set::default());
    ensure(cut.iter().all(|slot| !follows_pair.contains(slot)), "an input that follows the two cases reaches the cut")?;

    let mut variables = || varied.iter().map(|slot| (*slot, builder.gates.latch(false))).collect::<Map<Slot, Lit>>();
    let values = [variables(), variables()];
    let meaning = |port: Signal| Prefixes::meaning(spec, steps, port);
    let of_pair = |port: Signal| {
        let (run, slot) = meaning(port);
        values.get(run).and_then(|case| case.get(&slot)).copied().unwrap_or(Lit::FALSE)
    };
    let context = builder.gates.embed(&context, |_, port| of_pair(port));
    let context: Map<Slot, Lit> = context.into_iter().map(|(port, lit)| (meaning(port).1, lit)).collect();
    let input = |run: usize, slot: Slot| values[run].get(&slot).or(context.get(&slot)).copied().unwrap_or(Lit::FALSE);

    let may_differ = influenced(spec, steps, &is_varied, &on_cut);
    let first = builder.run(|gates, slot| match spec.writer(slot.signal) {
        None => input(0, slot),
        Some(_) => gates.latch(false),
    });
    let second = builder.run(|gates, slot| match spec.writer(slot.signal) {
        None => input(1, slot),
        Some(_) if may_differ.contains(&slot) => gates.latch(false),
        Some(_) => first.at(slot),
    });

    let gates = &mut builder.gates;
    let mut evaluate = |lit: Lit, value: &dyn Fn(Slot) -> Lit| {
        let mut predicate = environment.clone();
        predicate.outputs = vec![(Prefixes::IS_CASE, lit)];
        gates.embed(&predicate, |_, port| value(meaning(port).1))[0].1
    };
    let are_cases = [0, 1].map(|run| evaluate(is_case, &|slot| input(run, slot)));
    let has_word = evaluate(is_word, &|slot| if on_cut.contains(&slot) { first.at(slot) } else { Lit::FALSE });
    let mut differ = |slots: &[Slot]| {
        let differences: Vec<Lit> = slots.iter().map(|slot| gates.xor(first.at(*slot), second.at(*slot))).collect();
        gates.any(differences)
    };
    let (pair, same_word) = ([are_cases[0], are_cases[1], differ(varied)], !differ(cut));
    let with_pair = |lits: &[Lit]| [&pair[..], lits].concat();
    let cases = vec![
        ("the environment may be unable to meet its assumptions", with_pair(&[!first.is_ready])),
        ("the environment may be unable to meet its assumptions", with_pair(&[!second.is_ready])),
        ("the guarantees allow more words on the cut", with_pair(&[first.may_be_correct, !has_word])),
        ("two cases need not be told apart", with_pair(&[same_word, first.may_be_correct, second.may_be_correct])),
    ];
    Ok(Questions { gates: builder.gates, cases })
}

/// How many values of `slots` in run 0 meet a predicate of the environment. Their order is that of the BDD.
fn members(builder: &Builder, predicate: Lit, slots: &[Slot]) -> Result<BigUint, Flaw> {
    let mut circuit: Circuit = builder.prefixes.environment.clone();
    let order: Vec<Lit> = slots.iter().map(|slot| circuit.input(builder.port(0, *slot))).collect();
    let allowed: Set<&Lit> = order.iter().collect();
    ensure(circuit.leaves([predicate]).iter().all(|leaf| allowed.contains(leaf)), "a set reads slots of another")?;
    let encoding = Encoding::new(order.clone(), 1);
    let vars: Vec<_> = order.iter().map(|leaf| encoding.var(*leaf)).collect();
    Ok(encoding.function(&circuit, predicate).count(&vars))
}

/// The `sources`, and the outputs that can learn of them other than through `cut`.
fn influenced(spec: &Spec, steps: usize, sources: &Set<Slot>, cut: &Set<Slot>) -> Set<Slot> {
    let (mut reached, mut knows) = (sources.clone(), vec![false; spec.processes.len()]);
    for step in 0..steps {
        // Under Mealy semantics, news crosses any number of processes within a step.
        loop {
            let knew = knows.clone();
            for (process, _) in spec.processes.iter().zip(&knew).filter(|(_, knew)| **knew) {
                let slots = process.writes.iter().map(|&signal| Slot { step, signal });
                reached.extend(slots.filter(|slot| !cut.contains(slot)));
            }
            for (process, knows) in spec.processes.iter().zip(&mut knows) {
                run::spend((1 + process.reads.len() + process.writes.len()) as u64);
                *knows |= process.reads.iter().any(|&signal| reached.contains(&Slot { step, signal }));
            }
            if spec.semantics == Semantics::Moore || knows == knew {
                break;
            }
        }
    }
    reached
}
