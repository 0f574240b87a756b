//! Past operators against their meaning on lassos.

use fastrand::Rng;

use super::*;
use crate::ltl::{Lasso, Signal, random};

/// A random formula's text, and its value at each step of `lasso`, whose loop is unrolled often enough to settle.
fn formula(rng: &mut Rng, depth: u32, lasso: &Lasso, looks_ahead: bool) -> (String, Vec<bool>) {
    let steps = 0..lasso.letters.len();
    if depth == 0 {
        let signal = rng.u32(..3);
        return (["a", "b", "v_0"][signal as usize].into(), steps.map(|t| lasso.value(t, Signal(signal))).collect());
    }
    let (left, a) = formula(rng, depth - 1, lasso, looks_ahead);
    let other_depth = rng.u32(..depth);
    let (right, b) = formula(rng, other_depth, lasso, looks_ahead);
    let future = |t: usize| (t..t + lasso.letters.len()).map(|later| lasso.position(later));
    let value: (String, &dyn Fn(usize) -> bool) = match rng.u32(..if looks_ahead { 14 } else { 9 }) {
        0 => (format!("!{left}"), &|t| !a[t]),
        1 => (format!("({left} && {right})"), &|t| a[t] && b[t]),
        2 => (format!("({left} ^ {right})"), &|t| a[t] != b[t]),
        3 => (format!("Y {left}"), &|t| t > 0 && a[t - 1]),
        4 => (format!("O {left}"), &|t| a[..=t].contains(&true)),
        5 => (format!("H {left}"), &|t| !a[..=t].contains(&false)),
        6 => (format!("O[1:2] {left}"), &|t| a[t.saturating_sub(2)..t].contains(&true)),
        7 | 8 => (format!("({left} S {right})"), &|t| (0..=t).rev().find(|u| b[*u] || !a[*u]).is_some_and(|u| b[u])),
        9 => (format!("X {left}"), &|t| a[lasso.position(t + 1)]),
        10 => (format!("F {left}"), &|t| future(t).any(|u| a[u])),
        11 => (format!("G {left}"), &|t| future(t).all(|u| a[u])),
        12 => (format!("({left} U {right})"), &|t| future(t).find(|u| b[*u] || !a[*u]).is_some_and(|u| b[u])),
        _ => (format!("({left} R {right})"), &|t| future(t).find(|u| a[*u] || !b[*u]).is_none_or(|u| b[u])),
    };
    (value.0, steps.map(value.1).collect())
}

fn unrolled(lasso: &Lasso, rounds: usize) -> Lasso {
    let loop_start = lasso.loop_start + rounds * (lasso.letters.len() - lasso.loop_start);
    let steps = 0..loop_start + lasso.letters.len() - lasso.loop_start;
    Lasso { letters: steps.map(|step| lasso.letters[lasso.position(step)].clone()).collect(), loop_start }
}

#[test]
fn past_operators_mean_what_they_say() {
    let (mut rng, mut with_latches) = (Rng::with_seed(2), 0);
    for round in 0..1500 {
        let lasso = unrolled(&random::lasso(&mut rng, 3), 12);
        let (text, values) = formula(&mut rng, 2 + round % 3, &lasso, round % 4 != 0);
        let step = rng.usize(..5);
        let (text, expected) = match round % 5 {
            0 => (format!("X[{step}] {text}"), values[step]),
            1 => (format!("G F {text}"), values[lasso.loop_start..].contains(&true)),
            2 => (format!("G {text}"), !values.contains(&false)),
            _ => (text, values[0]),
        };
        let spec = parse_toml(&game(&text), &[]).unwrap_or_else(|error| panic!("{error}"));
        assert!(spec.guarantee().signals().iter().all(|signal| signal.index() < spec.signals.len()), "{text}");
        assert_eq!(observed(&spec, &lasso).satisfies(&spec.guarantee()), expected, "{text} on {lasso:?}");
        with_latches += usize::from(!spec.observer.outputs.is_empty());
    }
    assert!((1..750).contains(&with_latches), "{with_latches}");
}

#[test]
fn common_patterns_come_out_as_one_would_write_them() {
    for (written, meant) in
        [("G (x -> Y a)", "!x && G (X !x || a)"), ("G (x -> O a)", "!x W a"), ("H a && a S b && !Y x", "a && b")]
    {
        let spec = parse_toml(&game(written), &[]).unwrap();
        assert_eq!(spec.show(&spec.guarantee()), meant);
    }
}

#[test]
fn many_past_operators_stay_small_or_take_a_latch_each() {
    let read = |formula: &str| parse_toml(&game(formula).replace("[4]", "[n]"), &[("n", 200)]).unwrap();
    for formula in ["G (x <-> YY &&[0 <= i < n] O v[i])", "G (x <-> H a && ||[0 <= i < n] O v[i])"] {
        let spec = read(formula);
        assert!(spec.observer.outputs.is_empty() && spec.guarantee().subformulas().len() < 200 * 30, "{formula}");
    }
    assert_eq!(read("G (x <-> ^[0 <= i < n] O v[i])").observer.latches().count(), 200);
}

#[test]
fn invariants_over_several_onces_keep_their_meaning() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..1500 {
        let mut lasso = random::lasso(&mut rng, 4);
        // Sparse signals, so that the onces come at different steps.
        lasso
            .letters
            .iter_mut()
            .for_each(|letter| (0..3).filter(|_| rng.bool()).for_each(|bit| letter.set(bit, false)));
        let lasso = unrolled(&lasso, 2);
        let once = |signal: usize, t: usize| (0..=t).any(|u| lasso.value(u, Signal(signal as u32)));
        let negated = [rng.bool(), rng.bool(), rng.bool(), rng.bool()];
        let [a, b, c, d] = negated.map(|negate| if negate { "!" } else { "" });
        let (is_iff, is_flat) = (rng.bool(), rng.bool());
        let (outer, inner) = (if is_iff { "<->" } else { "||" }, if is_flat { "||" } else { "&&" });
        let text = format!("G ({d}v_1 {outer} {a}O a {inner} {b}O b || {c}O v_0)");
        let holds = |t: usize| {
            let [a, b, c] = [0, 1, 2].map(|signal| once(signal, t) != negated[signal]);
            let (d, right) = (lasso.value(t, Signal(3)) != negated[3], if is_flat { a || b || c } else { a && b || c });
            if is_iff { d == right } else { d || right }
        };
        let spec = parse_toml(&game(&text), &[]).unwrap();
        assert_eq!(lasso.satisfies(&spec.guarantee()), (0..lasso.letters.len()).all(holds), "{text} on {lasso:?}");
    }
}

#[test]
fn a_name_is_no_past_operator() {
    let text =
        "inputs = ['Y', 'S', 'v[9]']\noutputs = ['x']\n[parameters]\nH = 2\nOFF = 3\n[define]\nO = 'x'\n[process.p]
        for = '0 <= GO < 1'\nwrites = ['x']\nguarantees = ['Y && S && O && v[H] && v[OFF - GO] && v[0:1] == H - 1']";
    let spec = parse_toml(text, &[]).unwrap();
    assert_eq!(spec.show(&spec.guarantee()), "Y && S && x && v_2 && v_3 && v_0 && !v_1");
    let text = tlsf("H(S) = S; Y = 1; enum e = T: 1;", "H(a) && v[Y] && (b == T)").replace("{ x;", "{ x; O[2];");
    let spec = parse("t", &text.replace("H(a)", "O[1] && H(a)"), Format::Tlsf, &[]).unwrap();
    assert_eq!(spec.show(&spec.guarantee()), "O_1 && a && v_1 && b");
}
