use super::Normal;
use super::reduce::Reducer;
use crate::ltl::random;
use crate::spec::{Spec, parse_toml};

fn game(guarantee: &str) -> Spec {
    parse_toml(&format!("inputs = ['p', 'q', 'r', 'a[64]']\noutputs = ['b[64]']\nguarantees = ['{guarantee}']"), &[])
        .unwrap()
}

fn normal(guarantee: &str) -> String {
    let written = game(guarantee);
    written.show(&Normal::of(&written).spec.guarantee())
}

#[test]
fn reducing_keeps_the_meaning() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut reducer = Reducer::default();
    let mut shortened = 0;
    for _ in 0..150 {
        let formula = random::formula(&mut rng, 3, 3).negation_normal_form();
        let reduced = reducer.reduce(&formula);
        let readable = reducer.with_equivalences(&reduced);
        for _ in 0..40 {
            let lasso = random::lasso(&mut rng, 3);
            assert_eq!(lasso.satisfies(&readable), lasso.satisfies(&formula), "{formula:?}");
        }
        shortened += usize::from(reduced != formula);
    }
    assert!(shortened > 30, "{shortened}");
}

#[test]
fn other_words_for_the_same_get_one_form() {
    for (plain, others) in [
        ("G p", &["G G p", "!F !p", "p && X G p", "p W false", "G p && F p", "G (p && (p || q))"][..]),
        ("F (p || q)", &["F F (p || q)", "p || q || X F (p || q)", "!p U (p || q)"]),
        ("p U q", &["(p W q) && F q", "q || (p && X (p U q))", "p U (p U q)"]),
        ("p W q", &["(p U q) || G p", "p U (q || G p)", "q R (p || q)"]),
        ("(p || r) U q", &["((p || r) W q) && F q"]),
        ("p R q", &["q W (p && q)"]),
        ("p <-> F q", &["(p -> F q) && (F q -> p)", "(p && F q) || (!p && G !q)"]),
        ("r && G (p && q)", &["r && p && q && X G (p && q)"]),
        ("true", &["G (p || !p)", "G F p || F G !p", "G ((p && q) -> F p)", "G p -> F (p || q)"]),
        ("G &&[0 <= i < 64] (a[i] -> b[i])", &["G G &&[0 <= i < 64] (a[i] -> b[i])"]),
        ("G &&[0 <= i < 8, i < j < 8] (b[i] || b[j])", &["G G &&[0 <= i < 8, i < j < 8] (b[i] || b[j])"]),
        ("&&[0 <= i < 64] G a[i]", &["&&[0 <= i < 64] (a[i] && X G a[i])"]),
    ] {
        others.iter().for_each(|other| assert_eq!(normal(other), normal(plain), "{other}"));
    }
}

#[test]
fn a_formula_without_redundancy_stays_as_it_was_written() {
    for text in ["G (p -> F q)", "p <-> F q", "G (p <-> X[5] q)", "G (p -> X (!q W r))", "G F p -> G F q"] {
        let written = game(text);
        let normal = Normal::of(&written);
        assert!(!normal.is_rewritten, "{text}");
        assert_eq!(normal.spec.guarantee().negation_normal_form(), written.guarantee().negation_normal_form());
    }
}
