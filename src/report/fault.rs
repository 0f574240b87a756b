//! Why circuits are no solution, in words and as a table.

use crate::ltl::{Formula, Lasso, Op, Signal};
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::verify::Violation;

/// A longer formula is cut short.
const MOST_CHARACTERS: usize = 300;

pub struct Fault {
    pub text: String,
    /// The run that violates a guarantee; `None` if the circuits do not even fit the architecture.
    pub trace: Option<Trace>,
}

impl Fault {
    pub fn new(spec: &Spec, violation: &Violation) -> Fault {
        let reason = violation.describe(spec);
        let Violation::Trace(counterexample) = violation else { return Fault { text: reason + "\n", trace: None } };
        let lasso = &counterexample.lasso;
        let culprit = violated_part(&spec.guarantees[counterexample.guarantee].formula, lasso);
        let origin = spec.guarantees[counterexample.guarantee].origin.as_ref().filter(|origin| origin.is_translated);
        let mut formula = origin.map_or_else(|| spec.show(culprit), |origin| origin.text.to_string());
        if let Some((end, _)) = formula.char_indices().nth(MOST_CHARACTERS) {
            formula.replace_range(end.., "...");
        }
        let trace = Trace::of_lasso(lasso, [spec.inputs(), spec.outputs()].concat());
        let mentioned: Vec<Signal> = culprit.signals();
        Fault { text: format!("{reason}: {formula}\n\n{}", trace.table(spec, &mentioned)), trace: Some(trace) }
    }
}

/// Of a conjunction over a whole bus, only one conjunct is worth showing.
fn violated_part<'a>(formula: &'a Formula, lasso: &Lasso) -> &'a Formula {
    let Op::And(parts) = formula.op() else { return formula };
    parts.iter().find(|part| !lasso.satisfies(part)).unwrap_or(formula)
}
