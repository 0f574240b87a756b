//! One formula in Spot's syntax, with its inputs and outputs, as ltlsynt takes it.

use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result};
use crate::spec::syntax::dialect::SPOT;
use crate::spec::syntax::{Expr, Kind};
use crate::spec::{Semantics, SignalKind, Spec};

/// If only one list is given, the formula's other signals make up the other.
pub fn read(text: &str, inputs: Option<&[String]>, outputs: Option<&[String]>, semantics: Semantics) -> Result<Spec> {
    let others = match (inputs, outputs) {
        (None, None) => return Err(Error::new("say which signals are inputs (--ins) or outputs (--outs)")),
        (None, _) => Some(SignalKind::Input),
        (_, None) => Some(UNWRITTEN),
        _ => None,
    };
    let mut draft = Draft::new(semantics);
    for (names, kind) in [(inputs, SignalKind::Input), (outputs, UNWRITTEN)] {
        for name in names.into_iter().flatten().flat_map(|list| list.split(',')).map(str::trim) {
            match name.trim_matches('"') {
                "" => {}
                _ if name.starts_with('/') => return Err(Error::new(format!("`{name}`: list names, not patterns"))),
                name => _ = draft.signal(name, kind)?,
            }
        }
    }
    let expr = draft.scope.parse(text, &SPOT)?;
    if let Some(kind) = others {
        declare_unknown(&mut draft, &expr, kind)?;
    }
    let formula = draft.scope.formula(&expr)?;
    draft.guarantee(formula, None);
    draft.finish()
}

fn declare_unknown(draft: &mut Draft, expr: &Expr, kind: SignalKind) -> Result<()> {
    match &expr.kind {
        Kind::Name(name) if !draft.scope.signals.contains_key(name) => {
            draft.signal(name, kind).map(drop).map_err(|error| error.at(&expr.span))
        }
        Kind::Apply(_, operands) => operands.iter().try_for_each(|operand| declare_unknown(draft, operand, kind)),
        Kind::Bounded(_, _, body) => declare_unknown(draft, body, kind),
        _ => Ok(()),
    }
}
