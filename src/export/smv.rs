//! Models for NuSMV and nuXmv. Each file stands alone, with its inputs left free.

use super::Module;
use super::names::{Names, is_plain, restricted};
use crate::circuit::{Lit, Node, compose};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::Spec;

const KEYWORDS: &str = "A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR INVARSPEC ISA ITYPE IVAR \
    Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME NEXTWFF O PARSYNTH PRED PREDICATES PSLSPEC \
    PSLWFF READ Real S SIMPWFF SPEC T TRANS TRUE U URGENT V VAR WRITE Word X Y Z abs acos array asin at_last at_next \
    atan bool boolean case clock continuous cos count esac exp extend floor in init integer ln main max min mod next \
    noncontinuous of pi pow process real resize self signed sin sizeof sqrt swconst tan time time_since time_until \
    toint typeof union unsigned uwconst word word1 xnor xor";

/// SMV cannot share temporal subformulas, so a formula's text can be far longer than the game's.
const LONGEST_FORMULA: usize = 1 << 24;

fn legal(name: &str) -> String {
    let name = restricted(name, |c| c.is_ascii_alphanumeric());
    if is_plain(&name, KEYWORDS) { name } else { format!("_{name}") }
}

/// With `specified`, the model ends in the game's formulas.
pub fn model(spec: &Spec, module: &Module, specified: bool) -> String {
    let observed = specified.then(|| compose([&module.circuit, &spec.observer]).ok()).flatten();
    let circuit = observed.as_ref().unwrap_or(&module.circuit);
    let reads = module.reads();
    let signals: Vec<Signal> = reads.iter().copied().chain(circuit.outputs.iter().map(|(it, _)| *it)).collect();
    let mut names = Names::new(legal);
    let identifiers = names.all(&signals.iter().map(|signal| spec.name(*signal)).collect::<Vec<_>>());
    let signals: Map<Signal, String> = signals.into_iter().zip(identifiers).collect();
    let name = |(lit, node): (Lit, Node)| match node {
        Node::False => "FALSE".to_owned(),
        Node::Input(signal) => signals[&signal].clone(),
        Node::Latch { .. } => names.fresh(&format!("r{}", lit.index())),
        Node::And(..) => names.fresh(&format!("g{}", lit.index())),
    };
    let nodes: Vec<String> = circuit.nodes().map(name).collect();
    let term = |lit: Lit| format!("{}{}", if lit.is_negated() { "!" } else { "" }, nodes[lit.index()]);

    let mut variables: String = reads.iter().map(|signal| format!("  {} : boolean;\n", signals[signal])).collect();
    let (mut definitions, mut assignments) = (String::new(), String::new());
    for (lit, node) in circuit.nodes() {
        match node {
            Node::Latch { next, reset } => {
                let (latch, reset) = (term(lit), if reset { "TRUE" } else { "FALSE" });
                variables += &format!("  {latch} : boolean;\n");
                assignments += &format!("  init({latch}) := {reset};\n  next({latch}) := {};\n", term(next));
            }
            Node::And(a, b) => definitions += &format!("  {} := {} & {};\n", term(lit), term(a), term(b)),
            Node::False | Node::Input(_) => {}
        }
    }
    definitions
        .extend(circuit.outputs.iter().map(|(signal, lit)| format!("  {} := {};\n", signals[signal], term(*lit))));

    let mut text = format!("-- {}\nMODULE main\n", module.name);
    for (section, body) in [("VAR", variables), ("DEFINE", definitions), ("ASSIGN", assignments)] {
        text.extend((!body.is_empty()).then(|| format!("{section}\n{body}")));
    }
    if specified {
        let mut property = "LTLSPEC ".to_owned();
        text += match spell(&spec.assumption().implies(&spec.guarantee()), &signals, &mut property) {
            Some(()) => &property,
            None => "-- The game's formulas are too long to spell out.",
        };
        text.push('\n');
    }
    text
}

/// Appends the formula, fully bracketed. `None` once the text is too long.
fn spell(formula: &Formula, signals: &Map<Signal, String>, text: &mut String) -> Option<()> {
    let (prefix, operands, infix) = match formula.op() {
        Op::Const(value) => (if *value { "TRUE" } else { "FALSE" }.to_owned(), Vec::new(), ""),
        Op::Atom(signal) => (signals[signal].clone(), Vec::new(), ""),
        Op::Not(f) => ("!".to_owned(), vec![f], ""),
        Op::Next(steps, f) => ("X ".repeat(LONGEST_FORMULA.min(*steps as usize)), vec![f], ""),
        Op::Until(a, b) if a.as_const() == Some(true) => ("F ".to_owned(), vec![b], ""),
        Op::Release(a, b) if a.as_const() == Some(false) => ("G ".to_owned(), vec![b], ""),
        Op::Until(a, b) => (String::new(), vec![a, b], " U "),
        Op::Release(a, b) => (String::new(), vec![a, b], " V "),
        Op::Xor(a, b) => (String::new(), vec![a, b], " xor "),
        Op::And(parts) => (String::new(), parts.iter().collect(), " & "),
        Op::Or(parts) => (String::new(), parts.iter().collect(), " | "),
    };
    let (open, close) = if operands.is_empty() { ("", "") } else { ("(", ")") };
    text.extend([open, &prefix]);
    for (index, operand) in operands.into_iter().enumerate() {
        text.push_str(if index == 0 { "" } else { infix });
        spell(operand, signals, text)?;
    }
    text.push_str(close);
    (text.len() <= LONGEST_FORMULA).then_some(())
}
