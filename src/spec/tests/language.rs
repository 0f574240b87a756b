//! Definitions, derived parameters and buses of buses.

use super::*;

fn defining(formula: &str, definitions: &str) -> String {
    format!("{}[define]\n{definitions}\n", game(formula))
}

#[test]
fn a_definition_takes_formulas_buses_and_integers_in_any_order() {
    let definitions = "first = 'both(top(v, n), a U b)'\n'both(a, b)' = 'a && X b'\n'top(w, k)' = 'w[k - 1]'
        'same(p, q)' = 'p == q'\n'after(i)' = '(i + 1) % n'\nGF = 'x'";
    for (written, meant) in [
        ("first", "v_3 && X (a U b)"),
        ("same(v[0:1], 2) && same(X a, b)", "!v_0 && v_1 && (X a <-> b)"),
        ("&&[2 <= i < n] v[after(i)] && GF", "v_3 && v_0 && x"),
    ] {
        let spec = parse_toml(&defining(written, definitions), &[]).unwrap();
        assert_eq!(spec.show(&spec.guarantee()), meant);
    }
}

#[test]
fn a_mistake_in_a_definition_shows_both_places() {
    let error = parse_toml(&defining("a && outer", "outer = 'at(n)'\n'at(i)' = 'v[i]'"), &[]).unwrap_err().to_string();
    assert!(error.starts_with("index 4 is out of range"), "{error}");
    assert!(
        error.contains("<game>:8:12") && error.contains("['a && outer']\n  |                     ----- used here"),
        "{error}"
    );
}

#[test]
fn mistakes_in_the_language() {
    for (formula, complaint) in [
        ("G a == b", "needs parentheses"),
        ("!v + 1 < 3", "needs parentheses"),
        ("Y a == b", "needs parentheses"),
        ("&&[0 <= i < n] v[i] != (a)", "needs parentheses"),
        ("0 <= v < 3", "do not chain"),
        ("(a && b) == x", "expected a term"),
        ("(Y a) == x", "expected a term"),
        ("Y v", "found a whole bus"),
        ("v + 1", "found a term"),
        ("v % 3 == 0", "power of two"),
        ("v % a == 0", "power of two"),
        ("v * 2 == 0", "only integers"),
        ("v[3:0] == 1", "lower index comes first"),
        ("v[a]", "expected an integer"),
        ("v[v + 1]", "expected an integer"),
        ("G (v = 1)", "`==` compares"),
        ("v[log2(0)]", "positive"),
        ("v[pow(2, 64)]", "limit of 64-bit"),
        ("v[pow(2)]", "takes 2 arguments"),
        ("v == pow(3, 999999999)", "limit of 100000 bits"),
        ("X[60000] X[60000] v == 0", "steps of lookahead"),
        ("Y[600] Y[600] a", "steps back"),
        ("G (x <-> ^[0 <= i < 30] O X[i] F a)", "rewriting past operators"),
        ("&&[0 <= i < 999999] (v + v + i < 9)", "steps in the expansion"),
    ] {
        refused(Format::Toml, &game(formula), complaint);
    }
    for (definitions, complaint) in [
        (
            "p = 'a && q'\nq = 'X r(1)'\n'r(i)' = 'i > 1 -> p'",
            "`p` is defined in terms of itself, through `q` and `r(i)`",
        ),
        ("a = 'b'", "both a signal and a definition"),
        ("n = 'b'", "both a parameter and a definition"),
        ("p = 'a'\n'p(i)' = 'b'", "defined twice"),
        ("'p(i, i)' = 'b'", "two arguments named `i`"),
        ("p = 'v[i]'", "unknown name `i`"),
        ("p = 3", "expected a string"),
    ] {
        refused(Format::Toml, &defining("a", definitions), complaint);
    }
    refused(Format::Toml, &defining("p", "'p(i)' = 'a'"), "takes 1 argument, not 0");
    let doubling: String = (0..60).map(|k| format!("'d{k}(p)' = 'd{0}(X p) ^ d{0}(!p)'\n", k + 1)).collect();
    refused(Format::Toml, &defining("d0(a)", &(doubling + "'d60(p)' = 'p'")), "steps in the expansion");
    refused(Format::Toml, "[parameters]\nb = 'n + 1'\nn = 1", "follows from earlier ones");
    refused(Format::Toml, "inputs = ['d[1000][1000]']", "limit of 100000 signals");
    refused(Format::Toml, "inputs = ['d[999999999][0]']", "limit of 100000 signals");
    refused(Format::Toml, "inputs = ['d[2][2]']\nguarantees = ['d == 0']", "a bus of buses");
}

#[test]
fn derived_parameters_follow_their_sources_unless_they_are_given() {
    let text = "inputs = ['a[b]']\n[parameters]\nn = 4\nb = 'log2(n)'";
    let width = |given: &[(&str, i64)]| parse_toml(text, given).unwrap().signals.len();
    assert_eq!([width(&[]), width(&[("n", 9)]), width(&[("n", 9), ("b", 1)])], [2, 4, 1]);
    assert_eq!(parse_toml(text, &[]).unwrap().parameters, [("n".to_owned(), 4)]);

    let including = |own: &str| format!("tlsf = '{}'\n[parameters]\n{own}", samples().join("memory.tlsf").display());
    let inputs =
        |own: &str| parse_toml(&format!("inputs = ['more[k]']\n{}", including(own)), &[]).unwrap().inputs().len();
    assert_eq!([inputs("k = 'n + 1'"), inputs("k = 2\nn = '2 * k'")], [2 + 3, 4 + 2]);
}

#[test]
fn a_bus_of_buses_is_selected_by_row_column_or_element() {
    let text = "inputs = ['d[3][2]']\noutputs = ['x']\nguarantees = ['d[1] == d[0:1][1] && d[2][0] && d_2[1]']
        [process.p]\nreads = ['d[0]', 'd[1:2][1]']\nwrites = ['x']";
    let spec = parse_toml(text, &[]).unwrap();
    assert_eq!(spec.show(&spec.guarantee()), "(d_1_0 <-> d_0_1) && d_2_0 && d_2_1");
    assert_eq!(ports::listed(&spec, &spec.processes[0].reads), "d_0[0:1], d_1[1], d_2[1]");
    assert_eq!(spec.name(ports::by_name(&spec)["d[2][1]"]), "d_2_1");
}
