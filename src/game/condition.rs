//! Taking a winning condition apart: its weak atoms, and the children of its root in the Zielonka tree.

use crate::automata::Acceptance::{self, And, Fin, Inf, Or, Reaches, Settles, Stays};
use crate::circuit::{Circuit, Lit};
use crate::collections::distinct;
use crate::run;

/// An equivalent condition in which atoms of one kind that stand side by side are one, where the kind allows it.
pub fn merged(circuit: &mut Circuit, condition: &Acceptance) -> Acceptance {
    let (And(parts) | Or(parts)) = condition else { return condition.clone() };
    let conjunction = matches!(condition, And(_));
    let joined = Acceptance::join(conjunction, parts.iter().map(|part| merged(circuit, part)));
    let parts = match (joined, conjunction) {
        (And(parts), true) | (Or(parts), false) => parts,
        (other, _) => return other,
    };
    let (mut stays, mut reaches, mut colours, mut rest) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for part in parts {
        match (part, conjunction) {
            (Stays(lit), _) => stays.push(lit),
            (Reaches(lit), _) => reaches.push(lit),
            (Fin(lit), true) | (Inf(lit), false) => colours.push(lit),
            (other, _) => rest.push(other),
        }
    }
    let colour = circuit.any(colours);
    let mut join = |lits: Vec<Lit>| if conjunction { circuit.all(lits) } else { circuit.any(lits) };
    let atoms = [Stays(join(stays)), Reaches(join(reaches)), if conjunction { Fin(colour) } else { Inf(colour) }];
    Acceptance::join(conjunction, atoms.into_iter().chain(rest))
}

/// The shallowest weak atom that decides its parent by changing, as the literal that then turns true.
pub fn pivot(condition: &Acceptance) -> Option<Lit> {
    let mut queue = std::collections::VecDeque::from([(condition, None)]);
    while let Some((part, in_conjunction)) = queue.pop_front() {
        match (part, in_conjunction) {
            (Stays(lit), None | Some(true)) => return Some(!*lit),
            (Reaches(lit), None | Some(false)) => return Some(*lit),
            (And(parts) | Or(parts), _) => queue.extend(parts.iter().map(|it| (it, Some(matches!(part, And(_)))))),
            _ => {}
        }
    }
    None
}

/// Tells the states after which every run meets `condition`, by its `Reaches` atoms alone.
pub fn is_met(circuit: &mut Circuit, condition: &Acceptance) -> Lit {
    match condition {
        Reaches(lit) => *lit,
        And(parts) | Or(parts) => {
            let parts: Vec<Lit> = parts.iter().map(|part| is_met(circuit, part)).collect();
            if matches!(condition, And(_)) { circuit.all(parts) } else { circuit.any(parts) }
        }
        _ => Lit::FALSE,
    }
}

/// The condition for runs on which `pivot` settles on `value`.
pub fn settled(condition: &Acceptance, pivot: Lit, value: bool) -> Acceptance {
    condition.map_atoms(&mut |atom| match atom {
        Stays(lit) | Reaches(lit) if lit.positive() == pivot.positive() => {
            Acceptance::constant((*lit == pivot) == value)
        }
        _ => atom.clone(),
    })
}

/// An equivalent of a condition that is not weak, without weak atoms and with no more colours.
pub fn coloured(circuit: &mut Circuit, condition: &Acceptance) -> Acceptance {
    let (And(parts) | Or(parts)) = condition else { return condition.clone() };
    let conjunction = matches!(condition, And(_));
    let (mut weak, mut rest) = (Vec::new(), Vec::new());
    for part in parts {
        match part.limit(circuit) {
            Some(limit) => weak.push(limit.negated_if(!conjunction)),
            None => rest.push(coloured(circuit, part)),
        }
    }
    let (limit, rest) = (circuit.all(weak), Acceptance::join(conjunction, rest));
    if conjunction { guarded(circuit, &rest, limit) } else { !guarded(circuit, &!rest, limit) }
}

/// `condition`, and `limit` settles on true.
fn guarded(circuit: &mut Circuit, condition: &Acceptance, limit: Lit) -> Acceptance {
    match condition {
        Inf(lit) => Inf(circuit.and(*lit, limit)),
        Fin(lit) => Fin(circuit.or(*lit, !limit)),
        Or(parts) => Acceptance::any(parts.iter().map(|part| guarded(circuit, part, limit))),
        And(parts) if !parts.is_empty() => {
            Acceptance::all([guarded(circuit, &parts[0], limit)].into_iter().chain(parts[1..].iter().cloned()))
        }
        _ => Acceptance::all([condition.clone(), Inf(limit)]),
    }
}

/// Whether a run that sees every colour infinitely often wins.
pub fn wins_with_all_colours(condition: &Acceptance) -> bool {
    match condition {
        And(parts) => parts.iter().all(wins_with_all_colours),
        Or(parts) => parts.iter().any(wins_with_all_colours),
        Fin(_) => false,
        Inf(_) | Stays(_) | Reaches(_) | Settles(_) => true,
    }
}

/// Sets of colours such that a run ends unlike one that sees all colours only if it avoids one of the sets in the end.
pub fn children(condition: &Acceptance) -> Vec<Vec<Lit>> {
    let (And(parts) | Or(parts)) = condition else { return vec![condition.lits()] };
    let value = wins_with_all_colours(condition);
    let deciding = parts.iter().filter(|part| wins_with_all_colours(part) == value).map(children);
    if value == matches!(condition, And(_)) {
        return minimal(deciding.flatten().collect());
    }
    deciding.fold(vec![Vec::new()], |sets, more| {
        let unions = sets.iter().flat_map(|set| more.iter().map(move |other| distinct([&set[..], other].concat())));
        minimal(unions.collect())
    })
}

fn minimal(mut sets: Vec<Vec<Lit>>) -> Vec<Vec<Lit>> {
    sets.sort_by_key(Vec::len);
    let mut kept: Vec<Vec<Lit>> = Vec::new();
    for set in sets {
        run::spend(kept.len() as u64);
        if !kept.iter().any(|smaller| smaller.iter().all(|colour| set.contains(colour))) {
            kept.push(set);
        }
    }
    kept
}

/// The condition for runs on which it is known of some colours whether they `recur`.
pub fn given(condition: &Acceptance, mut recur: impl FnMut(Lit) -> Option<bool>) -> Acceptance {
    condition.map_atoms(&mut |atom| match atom.lit().and_then(&mut recur) {
        Some(recurs) => Acceptance::constant(recurs != matches!(atom, Fin(_))),
        None => atom.clone(),
    })
}
