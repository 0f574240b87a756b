//! What bad input is told.

use super::*;

#[test]
fn an_error_shows_file_line_caret_and_nearest_name() {
    let error = parse_toml("inputs = ['ready']\nguarantees = ['G (raedy -> true)']\n", &[]).unwrap_err();
    let expected = "unknown signal `raedy`; did you mean `ready`?
 --> <game>:2:19
  |
2 | guarantees = ['G (raedy -> true)']
  |                   ^^^^^";
    assert_eq!(error.to_string(), expected);
    let error = parse_toml(&game("a"), &[("m", 1)]).unwrap_err();
    assert_eq!(error.to_string(), "<game>: unknown parameter `m`; did you mean `n`?");
}

#[test]
fn mistakes_in_games() {
    for (formula, complaint) in [
        ("a b", "text after the formula"),
        ("a &&", "the text ends"),
        ("(a", "expected `)`"),
        ("v[n]", "index 4 is out of range: bus `v` has width 4"),
        ("v", "found a whole bus"),
        ("&&[0 <= i < 2] i", "expected a formula, found an integer"),
        ("a[0]", "is no bus"),
        ("v[1 / 0]", "division by zero"),
        ("X[-1] a", "-1 steps"),
        ("&&[i < n] a", "expected a range"),
        ("a ? b", "UTF-8"),
    ] {
        refused(Format::Toml, &game(formula), complaint);
    }
    let two = "inputs = ['a']\noutputs = ['x', 'y']\n[process.p]\nwrites = ['x']\nreads = ['y']\n[process.q]\n";
    for (text, complaint) in [
        (" \n".into(), "empty"),
        ("# nothing".into(), "empty"),
        ("input = []".into(), "unknown key `input`; did you mean `inputs`?"),
        ("inputs = 'a'".into(), "expected a list"),
        ("inputs = [“a”]".into(), "typographic"),
        ("inputs = ['a[2]', 'a_1']".into(), "`a_1` is declared twice"),
        ("semantics = 'meely'".into(), "unknown semantics"),
        ("tlsf = 'absent.tlsf'".into(), "cannot read"),
        ("[process.system]".into(), "reserved"),
        ("[process.'../p']".into(), "is no name"),
        (two.into(), "no writer for output `y`"),
        (format!("{two}write = []"), "did you mean `writes`?"),
        (format!("{two}writes = ['x', 'y']"), "`x` has two writers: it is written by `p` and `q`"),
        (format!("{two}writes = ['a', 'y']"), "`q` writes `a`, which is an input"),
        (
            format!("semantics = 'mealy'\n{two}writes = ['y']\nreads = ['x']"),
            "wires `y`, `x` form one through `p`, `q`",
        ),
    ] {
        refused(Format::Toml, &text, complaint);
    }
}

#[test]
fn mistakes_in_tlsf() {
    for (text, complaint) in [
        (tlsf("", "a").replace("Mealy", "Finite,Moore"), "finite-trace"),
        (tlsf("", "a") + "a", "text after"),
        (tlsf("", "a b"), "text after"),
        (tlsf("", "a") + "/*", "never closed"),
        (tlsf("", "a").replace("GUARANTEE", "GUARANTY"), "did you mean `GUARANTEE`?"),
        (tlsf("f(i) = i > 0 : a;", "f(0)"), "no case of `f`"),
        (tlsf("f(i) = a : b;", "f(0)"), "guard"),
        (tlsf("f(i) = a;", "f(0, 1)"), "takes 1"),
        (tlsf("", "a").replace("n = 4", "n"), "parameter `n` has no default"),
        (tlsf("", "a").replace("v[n]", "v[n..1]"), "must rise"),
        (tlsf("", "a").replace("Mealy", "Mealy,Moore"), "both Mealy and Moore"),
        (tlsf("n = 1;", "a"), "defined twice"),
        (tlsf("enum e = A: 01 B: 1;", "a"), "equally long"),
        (tlsf("enum e = A: 01;", "v == A"), "different widths"),
    ] {
        refused(Format::Tlsf, &text, complaint);
    }
}

#[test]
fn mistakes_in_bosy_and_hoa() {
    for (name, right, wrong, complaint) in [
        ("pipeline.bosy", "forall p q.", "forall p. exists q.", "unsupported hyperproperty with `exists`"),
        ("pipeline.bosy", "forall p q.", "forall p q r.", "over 3 traces"),
        ("pipeline.bosy", ") R (", ") U (", "unsupported hyperproperty `forall p q."),
        ("pipeline.bosy", "wire[q] <-> wire[p]", "wire[q] -> wire[p]", "unsupported hyperproperty"),
        ("pipeline.bosy", "\"hyper", "\"hiper", "unknown key `hiper`; did you mean `hyper`?"),
        ("response.ehoa", "States: 3", "States: 3 States: 4", "given twice"),
        ("response.ehoa", "States: 3", "States: 3 Alias: @z 0 Alias: @z 1", "`@z` is defined twice"),
        ("response.ehoa", "HOA: v1", "HOA: v2", "version"),
        ("response.ehoa", "[1 & t]", "[t]", "not deterministic"),
        ("response.ehoa", "[1 & t] 2", "[1] 2 & 1", "alternating"),
        ("response.ehoa", "[1 & t]", "[2]", "proposition 2 is out of range"),
        ("response.ehoa", "States: 3", "States: 2", "state 2 is out of range"),
        ("response.ehoa", "properties:", "spot-state-player: 0 1 0 properties:", "take turns"),
        ("response.ehoa", "0 0 2", "0 2", "one edge for each letter"),
        ("response.ehoa", "controllable-AP: 1", "", "controllable-AP"),
    ] {
        let text = std::fs::read_to_string(samples().join(name)).unwrap();
        refused(Format::of_path(Path::new(name)).unwrap(), &text.replace(right, wrong), complaint);
    }
}

#[test]
fn each_limit_is_named() {
    let many = |piece: &str| piece.repeat(50_000);
    for deep in [many("("), many("!"), many("X"), many("a U "), many("a -> "), many("v["), many("&&[0 <= i < 1] ")] {
        refused(Format::Toml, &game(&(deep + " a")), "limit of 4000 levels of nesting");
    }
    for (text, complaint) in [
        (game(&format!("v[0{}]", many(" - 0"))), "levels of nesting"),
        (game(&format!("&&[{}0 <= i < 1] a", many("0 <= i < 1, "))), "levels of nesting"),
        (format!("inputs = {}", many("[")), "limit"),
        (game("X[60000] X[60000] a"), "steps of lookahead"),
        (game("&&[0 <= i < 9999] ||[0 <= j < 9999] a"), "expansion of nested ranges"),
        (game("&&[0 <= i < 9999] G[0:9999] a"), "expansion of nested ranges"),
        (game("v[9223372036854775807 + 1]"), "limit of 64-bit"),
        ("inputs = ['a[1000000000]']".into(), "limit of 100000 signals"),
        ("[process.p]\nfor = '0 <= i < 1000000'".into(), "limit of 100000 processes"),
    ] {
        refused(Format::Toml, &text, complaint);
    }
    for (definition, complaint) in [
        ("f(i) = f(i + 1);", "levels of recursion"),
        ("c = c; f(i) = c;", "levels of recursion"),
        ("f(i) = &&[0 <= j < 1, 0 <= k < 1] X[1] f(i);", "levels of recursion"),
        ("f(i) = i > 3000 : a otherwise : G F f(i + 1);", "limit"),
        ("f(i) = i > 60 : a otherwise : f(i + 1) && f(i + 1);", "steps in the expansion"),
        ("f(i) = |{0, 1 .. 999999999999}|;", "expansion of nested ranges"),
    ] {
        refused(Format::Tlsf, &tlsf(definition, "f(0)"), complaint);
    }
}
