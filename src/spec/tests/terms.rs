//! Terms against arithmetic on the values of their signals.

use fastrand::Rng;

use super::*;
use crate::ltl::{Lasso, Signal, random};

type Evaluator = Box<dyn Fn(&Lasso, usize) -> i128>;
type Relation = fn(&i128, &i128) -> bool;

fn bits(signals: std::ops::Range<u32>) -> Evaluator {
    Box::new(move |lasso, step| {
        signals.clone().rev().fold(0, |sum, s| 2 * sum + i128::from(lasso.value(step, Signal(s))))
    })
}

/// Over the signals of [`game`].
fn term(rng: &mut Rng, depth: u32) -> (String, Evaluator) {
    if depth == 0 {
        let constant = *rng.choice(&[0, 1, 2, 3, 5, 15, 16, 1 << 63, (1 << 64) - 1]).unwrap();
        return match rng.u32(..6) {
            0 => ("a".into(), bits(0..1)),
            1 => ("v[1:2]".into(), bits(3..5)),
            2 => ("n".into(), Box::new(|_, _| 4)),
            3 => (constant.to_string(), Box::new(move |_, _| constant)),
            _ => ("v".into(), bits(2..6)),
        };
    }
    let (left, a) = term(rng, depth - 1);
    let other_depth = rng.u32(..depth);
    let (right, b) = term(rng, other_depth);
    let power = *rng.choice(&[0, 1, 2, 3, 5, 64]).unwrap();
    match rng.u32(..7) {
        0 => (format!("X {left}"), Box::new(move |lasso, step| a(lasso, step + 1))),
        1 => (format!("(-{left})"), Box::new(move |lasso, step| -a(lasso, step))),
        2 => {
            (format!("({left} % pow(2, {power}))"), Box::new(move |lasso, step| a(lasso, step).rem_euclid(1 << power)))
        }
        3 | 4 => (format!("({left} + {right})"), Box::new(move |lasso, step| a(lasso, step) + b(lasso, step))),
        _ => (format!("({left} - {right})"), Box::new(move |lasso, step| a(lasso, step) - b(lasso, step))),
    }
}

#[test]
fn comparisons_agree_with_arithmetic() {
    let mut rng = Rng::with_seed(1);
    for round in 0..1200 {
        let (left, a) = term(&mut rng, round % 4);
        let (right, b) = term(&mut rng, round % 3);
        let relations: [(&str, Relation); 6] =
            [("==", i128::eq), ("!=", i128::ne), ("<", i128::lt), ("<=", i128::le), (">", i128::gt), (">=", i128::ge)];
        let (symbol, holds) = rng.choice(relations).unwrap();
        let text = format!("{left} {symbol} {right}");
        let formula = parse_toml(&game(&text), &[]).unwrap_or_else(|error| panic!("{error}")).guarantee();
        for _ in 0..12 {
            let lasso = random::lasso(&mut rng, 6);
            assert_eq!(lasso.satisfies(&formula), holds(&a(&lasso, 0), &b(&lasso, 0)), "{text} on {lasso:?}");
        }
    }
}

#[test]
fn terms_group_as_documented() {
    for (written, meant) in [
        ("X a == b", "(X a) == b"),
        ("X[2] v % 4 + a - b - 1 < n U x", "((((((X X v) % 4) + a) - b) - 1) < 4) U x"),
        ("XX a != b && v>=a", "((X (X a)) != b) && (v >= a)"),
        ("a<->b", "a <-> b"),
        ("X !a || X 1 && !n < 3", "true"),
        ("+[0 <= i < 2] v[i] <= 1", "v[0] + v[1] <= 1"),
        ("&&[0 <= a < 2] (a == v[a])", "(a <-> v[0]) && (a <-> v[1])"),
        ("&&[0 <= i < 2] (i > 0 -> v[i - 1])", "v[0]"),
        ("v[log2(1)] && v[log2(3)] && v[min(n, 3, 7)] && v[max(-1, pow(1, 99))]", "v_0 && v_2 && v_3 && v_1"),
    ] {
        let [written, meant] = [written, meant].map(|text| parse_toml(&game(text), &[]).unwrap().guarantee());
        assert_eq!(written, meant);
    }
}

#[test]
fn comparing_wide_buses_costs_no_more_than_writing_it_bit_by_bit() {
    let read = |formula: &str| {
        let text = format!("inputs = ['a[64]', 'b[64]', 'w[9000]', 'z[9000]']\nguarantees = ['{formula}']");
        parse_toml(&text, &[]).unwrap().guarantee()
    };
    assert_eq!(read("X a == b"), read("&&[0 <= i < 64] (X a[i] <-> b[i])"));
    let size = |formula: &str| read(formula).subformulas().iter().map(|f| f.op().operands().count()).sum::<usize>();
    assert!(size("a < b") <= size("||[0 <= i < 64] (!a[i] && b[i] && &&[i < j < 64] (a[j] <-> b[j]))"));
    assert!(read("w < z").depth() < 40);
}
