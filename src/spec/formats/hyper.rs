//! The architectures that BoSyHyper writes as hyperproperties.

use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::draft::Draft;
use crate::spec::error::{Error, Result};
use crate::spec::expand::{Scope, Value};
use crate::spec::source::Quoted;
use crate::spec::syntax::dialect::BOSY;
use crate::spec::syntax::{Class, Parser};
use crate::spec::{Semantics, SignalKind};

/// "`writes` depend only on `reads`."
struct Dependence {
    reads: Vec<Signal>,
    writes: Vec<Signal>,
    timing: Timing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    /// On earlier steps.
    Moore,
    /// On the same step too.
    Mealy,
    /// On all steps. No circuit knows later inputs, so for inputs this is Mealy; a later wire can tell of the present.
    Whole,
}

/// Makes a process of each dependence, and one more that sees everything for the outputs that are left.
pub fn distribute(draft: &mut Draft, formulas: Vec<Quoted<'_>>) -> Result<()> {
    let next_name = |draft: &Draft| format!("p{}", draft.spec.processes.len() + 1);
    let mut two_traces = Scope::default();
    for (info, signal) in draft.spec.signals.iter().zip(0..) {
        two_traces
            .signals
            .insert(info.name.as_str().into(), Value::Bus([2 * signal, 2 * signal + 1].map(Signal).into()));
    }
    let mut timings = Vec::new();
    for formula in formulas {
        formula.read(|text| {
            for Dependence { reads, writes, timing } in dependences(&mut two_traces, text)? {
                let is_wire = |signal: &Signal| draft.spec.signals[signal.index()].kind != SignalKind::Input;
                timings.extend((!reads.is_empty()).then_some((timing, reads.iter().any(is_wire), formula)));
                let process = draft.process(next_name(draft), reads)?;
                writes.into_iter().try_for_each(|signal| draft.write(process, signal))?;
            }
            Ok(())
        })?;
    }
    let has_rest = !draft.unwritten().is_empty();
    if has_rest {
        draft.process_for_the_rest(next_name(draft))?;
    }

    // A game has one timing for all processes. Where the file has two, the slower one is safe but may miss a solution.
    let written = draft.spec.semantics;
    if timings.iter().any(|(timing, ..)| *timing == Timing::Moore) {
        draft.spec.semantics = Semantics::Moore;
    }
    let is_slowed = draft.spec.semantics != written;
    let allows_more = |(timing, reads_a_wire, _): &&(Timing, bool, Quoted<'_>)| match timing {
        Timing::Moore => false,
        Timing::Mealy => is_slowed || (*reads_a_wire && written == Semantics::Moore),
        Timing::Whole => is_slowed || *reads_a_wire,
    };
    let culprit = timings.iter().find(allows_more);
    let why = match culprit {
        Some((Timing::Whole, true, _)) => "a `hyper` formula lets outputs depend on later values of a wire",
        None if !(is_slowed && has_rest) => return Ok(()),
        _ => "the file mixes Moore and Mealy processes",
    };
    let all = format!("{why}, which is not supported in full: all are taken as {:?}", draft.spec.semantics);
    let warning = Error::new(format!("{all}, and a solution may be missed"));
    draft.warn(culprit.map_or(warning.clone(), |(.., formula)| formula.holding(warning)));
    draft.provenance.narrowed = Some(format!("{all}, and have no solution then"));
    Ok(())
}

/// Signal `s` of trace `t` is signal `2 s + t` of `scope`.
fn dependences(scope: &mut Scope, text: &str) -> Result<Vec<Dependence>> {
    let refuse = |what: &str| {
        let supported = "`hyper` formulas may only say, under `forall pi1 pi2.`, which outputs depend on which inputs";
        Error::new(format!("unsupported hyperproperty {what}: {supported}"))
    };
    let (mut parser, mut traces) = (Parser::new(text, &BOSY)?, Map::default());
    while parser.accept("forall") {
        while parser.peek().class == Class::Word {
            traces.insert(parser.name()?.0, Value::Number(traces.len() as i64));
        }
        parser.expect(".")?;
    }
    match parser.peek() {
        token if token.text == "exists" => return Err(refuse("with `exists`").at(&token.span())),
        _ if traces.len() != 2 => return Err(refuse(&format!("over {} traces", traces.len()))),
        _ => scope.constants = traces,
    }
    let formula = scope.formula(&scope.finish_parsing(parser)?)?.negation_normal_form();
    let parts = if let Op::And(parts) = formula.op() { parts.clone() } else { vec![formula] };
    parts.iter().map(|part| dependence(part).ok_or_else(|| refuse(&format!("`{}`", text.trim())))).collect()
}

/// Moore's is `differ(reads) R agree(writes)`, and Mealy's is `differ(reads) R (agree(writes) || differ(reads))`.
fn dependence(formula: &Formula) -> Option<Dependence> {
    let Op::Release(differ, kept) = formula.op() else { return implication(formula) };
    let reads = agreeing(&!differ)?;
    if let Some(writes) = agreeing(kept) {
        return Some(Dependence { reads, writes, timing: Timing::Moore });
    }
    let Op::Or(options) = kept.op() else { return None };
    let about_reads = |option: &Formula| option.signals().iter().all(|signal| reads.contains(&Signal(signal.0 / 2)));
    let (excuses, rest): (Vec<_>, Vec<_>) = options.iter().cloned().partition(about_reads);
    let (excused, writes) = (agreeing(&!Formula::any(excuses))?, agreeing(&Formula::any(rest))?);
    let exact = excused == reads && !writes.iter().any(|signal| reads.contains(signal));
    exact.then_some(Dependence { reads, writes, timing: Timing::Mealy })
}

/// `G agree(reads) -> G agree(writes)`, which is `F differ(reads) || G agree(writes)`.
fn implication(formula: &Formula) -> Option<Dependence> {
    let Op::Or(options) = formula.op() else { return None };
    let (premises, conclusion): (Vec<_>, Vec<_>) =
        options.iter().cloned().partition(|it| matches!(it.op(), Op::Until(..)));
    let always_agreeing = |formula: Formula| {
        let invariant = |part: &Formula| match part.op() {
            Op::Release(never, kept) if never.as_const() == Some(false) => Some(kept.clone()),
            _ => None,
        };
        agreeing(&Formula::all(formula.conjuncts().iter().map(invariant).collect::<Option<Vec<_>>>()?))
    };
    let reads = always_agreeing(!Formula::any(premises))?;
    let mut writes = always_agreeing(Formula::any(conclusion))?;
    writes.retain(|signal| !reads.contains(signal));
    Some(Dependence { reads, writes, timing: Timing::Whole })
}

/// The signals, in ascending order, if `formula` says just that they are the same on both traces.
fn agreeing(formula: &Formula) -> Option<Vec<Signal>> {
    let mut by_signal: std::collections::BTreeMap<u32, Vec<Formula>> = Default::default();
    formula.horizon().filter(|steps| *steps == 0)?;
    for part in formula.conjuncts() {
        by_signal.entry(part.signals().first()?.0 / 2).or_default().push(part);
    }
    let equates = |(signal, parts): (u32, Vec<Formula>)| {
        let said = Formula::all(parts);
        let value = |bits: u32| {
            let on_trace = |s: Signal| (s.0 / 2 == signal).then(|| Formula::constant(bits >> (s.0 % 2) & 1 == 1));
            said.substitute(on_trace).as_const()
        };
        ([0, 1, 2, 3].map(value) == [true, false, false, true].map(Some)).then_some(Signal(signal))
    };
    by_signal.into_iter().map(equates).collect()
}
