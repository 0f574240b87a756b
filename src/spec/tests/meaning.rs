//! What good input means.

use super::*;
use crate::ltl::{Signal, random};

fn shown(spec: Result<Spec, Error>) -> String {
    spec.map(|spec| spec.show(&spec.guarantee())).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn formulas_group_and_expand_as_documented() {
    for (written, meant) in [
        ("a -> b <-> x", "a -> (b <-> x)"),
        ("a | b ^ x & a U b W x", "a || (b ^ (x && (a U (b W x))))"),
        ("!a R GF b", "!a R G F b"),
        ("X[n - 1] a && F[0:1] b && G[1:1] x && G[1:0] a", "X[3] a && (b || X b) && X x"),
        ("||[0 <= i < 3, i < j <= 2] (v[i] && v[j])", "(v_0 && v_1) || (v_0 && v_2) || (v_1 && v_2)"),
        ("&&[0 <= i < 2] v[i] || ^[2 <= i < n] v[i] || ||[0 < i < 1] a", "(v_0 && v_1) || (v_2 ^ v_3)"),
        ("v[-1 % n] && v[(0 - 3) / 2 + 2] && v[2 * 5 / 4] && v_1", "v_3 && v_0 && v_2 && v_1"),
        ("&&[1 <= a < 2] (a U v[a])", "a U v_1"),
        ("a\u{305}∨x\u{305}", "!a || !x"),
        ("□(¬a ∧ b → ◇x ∨ ○a) ↔ ⊤", "G ((!a && b) -> (F x || X a))"),
    ] {
        assert_eq!(shown(parse_toml(&game(written), &[])), meant);
    }
}

#[test]
fn a_declared_name_is_no_operator() {
    let text = "inputs = ['GF', 'X', 'U', 'G[1]']\nguarantees = ['FF GF U U && X[1] X && □G[0]']";
    assert_eq!(shown(parse_toml(text, &[])), "(F F GF U U) && X X && G G_0");
}

#[test]
fn a_printed_formula_reads_back_as_itself() {
    let (mut rng, names) = (fastrand::Rng::with_seed(3), ["a,b,x".to_owned()]);
    let spec = parse_toml(&game("true"), &[]).unwrap();
    for _ in 0..500 {
        let formula = random::formula(&mut rng, 3, 5);
        let text = spec.show(&formula);
        assert_eq!(parse_toml(&game(&text), &[]).unwrap().guarantee(), formula, "{text}");
        let text = text.replace("v_0", "x");
        assert_eq!(parse_formula(&text, Some(&names), None, Semantics::Mealy).unwrap().guarantee(), formula, "{text}");
    }
}

#[test]
fn families_expand_in_order_and_do_not_read_their_own_outputs() {
    let text = "inputs = ['a[n]']\noutputs = ['c[n]', 'd[1]']\n[parameters]\nn = 9
        [process.z]\nfor = '0 <= i < n'\nreads = ['a[i : 1]', 'c', 'c_0']\nwrites = ['c[i]']\nguarantees = ['c[i]']
        [process.pair]\nfor = '0 <= i < 2, i < j < 2'\nwrites = ['d']";
    let spec = parse_toml(text, &[("n", 2)]).unwrap();
    let names = |signals: &[Signal]| signals.iter().map(|signal| spec.name(*signal)).collect::<Vec<_>>().join(" ");
    let rows = spec.processes.iter().map(|p| format!("{}: {} > {}", p.name, names(&p.reads), names(&p.writes)));
    assert_eq!(rows.collect::<Vec<_>>(), ["z_0: a_0 a_1 c_1 > c_0", "z_1: a_1 c_0 > c_1", "pair_0_1:  > d_0"]);
    assert_eq!((spec.show(&spec.guarantees[1].formula), spec.guarantees[1].process), ("c_1".into(), Some(1)));
}

#[test]
fn a_game_distributes_a_tlsf_file() {
    let [game, tlsf] = ["distributed.toml", "strict.tlsf"].map(|name| read(&samples().join(name), None, &[]).unwrap());
    assert_eq!((game.assumption(), game.guarantee()), (tlsf.assumption(), tlsf.guarantee()));
    assert_eq!((game.processes.len(), game.semantics), (2, Semantics::Moore));

    let family = "[process.p]\nfor = '0 <= i <= last'\nreads = ['r[i]']\nwrites = ['g[i]']
        [process.rest]\nwrites = ['mode', 'code', \"done@0'\"]";
    let text = format!("tlsf = '{}'\n{family}", samples().join("features.tlsf").display());
    assert_eq!(parse_toml(&text, &[("n", 5)]).unwrap().processes.len(), 6);
}

#[test]
fn tlsf_takes_parameters_and_retimes_outputs_for_a_moore_target() {
    let text = tlsf("", "a -> x && v[n - 1]").replace("Mealy", "Mealy TARGET: Moore");
    assert_eq!(shown(parse("t", &text, Format::Tlsf, &[("n", 7)])), "a -> (X x && v_6)");
}

#[test]
fn a_bare_formula_is_read_as_spot_reads_it() {
    let inputs = ["a, Go".to_owned()];
    for (written, meant, outputs) in [
        ("GFa => XFb0", "G F a -> X F b0", 1),
        ("Go M \"x y\" xor F[1..2] a", "(x y U (Go && x y)) ^ (X a || X X a)", 1),
        ("[]<>(p=0) /\\ X[!] q.r + G0 * X1y", "(G F !p && X q.r) || (G0 && X1y)", 4),
        ("F[2..] a /* & false */ & G[1:$!] .p & FX[!] a", "X X F a && X G .p && F X a", 1),
        ("G[2..1] a Up ∪ GfAlSe", "(X a && X X a) U p", 1),
        ("X[2!] a | F[0 to 1!] a", "X X a || a || X a", 0),
    ] {
        let spec = parse_formula(written, Some(&inputs), None, Semantics::Mealy).unwrap();
        assert_eq!((spec.show(&spec.guarantee()).as_str(), spec.outputs().len()), (meant, outputs));
    }
}

#[test]
fn mealy_dependences_keep_mealy_semantics() {
    let text =
        r#"{"semantics": "mealy", "inputs": ["a"], "outputs": ["x"], "guarantees": [], "hyper": ["forall p q. H"]}"#;
    let semantics = |hyper| parse("t", &text.replace('H', hyper), Format::Bosy, &[]).unwrap().semantics;
    assert_eq!(semantics("(x[p] <-> x[q]) W !(a[p] <-> a[q])"), Semantics::Mealy);
    assert_eq!(semantics("!(a[p] <-> a[q]) R (x[p] <-> x[q])"), Semantics::Moore);
}

#[test]
fn every_way_to_save_a_file_gives_the_same_game() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["features.toml", "features.tlsf", "spellings.bosy", "response.ehoa"] {
        let clean = std::fs::read_to_string(samples().join(name)).unwrap();
        let comment = if name.ends_with("toml") { "# café\n" } else { "/* café */\n" };
        let text = format!("{clean}{comment}");
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 7] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(" & ", " ∧ ").replace("!", "¬").replace("¬=", "≠").replace(" -> ", "\u{a0}→ ").into(),
        ];
        for bytes in saved {
            let path = folder.path().join("no-extension");
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(shown(read(&path, None, &[])), shown(read(&samples().join(name), None, &[])), "{name}");
        }
    }
}

#[test]
fn long_chains_and_deep_recursion_are_within_the_limits() {
    let chain: Vec<_> = (0..20_000).map(|step| format!("X[{step}] a")).collect();
    let spec = parse_toml(&game(&chain.join(" && ")), &[]).unwrap();
    assert_eq!(spec.guarantee().op().operands().count(), 20_000);
    let text = tlsf("all(i) = i < 0 : true otherwise : v[i] && all(i - 1);", "all(n - 1)");
    assert_eq!(parse("t", &text, Format::Tlsf, &[("n", 2048)]).unwrap().guarantee().signals().len(), 2048);
}

fn warnings(spec: Result<Spec, Error>) -> Vec<String> {
    let first_line = |warning: &Error| warning.to_string().lines().next().unwrap().to_owned();
    spec.unwrap_or_else(|error| panic!("{error}")).provenance.warnings.iter().map(first_line).collect()
}

#[test]
fn input_that_may_not_mean_what_it_seems_to_gets_a_warning() {
    let reading = |range: &str| format!("{}[process.p]\nwrites = ['x']\nreads = ['v[{range}]']", game("a"));
    let listing = |formula, inputs: &str| parse_formula(formula, Some(&[inputs.into()]), None, Semantics::Mealy);
    let bosy = std::fs::read_to_string(samples().join("spellings.bosy")).unwrap();
    for (spec, warning) in [
        (parse_toml(&reading("3:0"), &[]), "the range `v[3:0]` is empty"),
        (parse_toml(&reading("n - 3 : 0"), &[]), "as in `v[0:1]`"),
        (parse_toml(&game("F[2:1] a"), &[]), "the range `[2:1]` is empty"),
        (parse("t", &tlsf("", "a").replace("Mealy", "Mealy TARGET: Moore"), Format::Tlsf, &[]), "stands for `X o`"),
        (parse_toml(&format!("tlsf = '{}'", samples().join("retimed.tlsf").display()), &[]), "stands for `X i`"),
        (
            parse("b", &bosy.replacen('{', "{\"title\": 1, \"hyper\": null,", 1), Format::Bosy, &[]),
            "`title` is ignored",
        ),
        (listing("G(a <-> Gate)", "a"), "`Gate` is read as `G ate`"),
        (listing("G(x <-> X request)", "reqeust"), "did you mean `request`?"),
        (listing("G(x <-> X request)", "/^rq/"), "matches no signal"),
    ] {
        let said = warnings(spec);
        assert!(said.len() == 1 && said[0].contains(warning), "{warning}: {said:?}");
    }
    for spec in [parse_toml(&reading("n : n - 1"), &[]), listing("GFa <-> GFb & G(x | Xx)", "a")] {
        assert_eq!(warnings(spec), [""; 0]);
    }
}

#[test]
fn a_formulas_signals_are_divided_as_ltlsynt_divides_them() {
    let list = |entries: &str| Some(vec![entries.to_owned()]);
    for (inputs, outputs, hidden, divided) in [
        (None, None, "", "in_0 In1 > out"),
        (list("/^in/,In1,In1"), None, "", "In1 in_0 > out"),
        (list("/n/"), list("/t$/"), "", "in_0 In1 > out"),
        (None, list("out"), "In1", "in_0 > out"),
    ] {
        let partition = Partition { inputs, outputs, hidden: vec![hidden.into()] };
        let spec = read_formula("f", "G(in_0 & In1 -> out)", &partition, Semantics::Mealy).unwrap();
        let names = |signals: &[Signal]| Vec::from_iter(signals.iter().map(|signal| spec.name(*signal))).join(" ");
        assert_eq!(format!("{} > {}", names(&spec.processes[0].reads), names(&spec.processes[0].writes)), divided);
    }
}

#[test]
fn tlsf_as_other_tools_read_it() {
    for (definitions, formula, meant) in [
        ("f(k) = otherwise : a  k > 0 : b;", "f(1) U f(0)", "b U a"),
        ("f(k) = (k > 0) -> (6 / k > 2) : a  otherwise : b;", "f(0) U f(4)", "a U b"),
        ("f(k) = k == 0 || f(k - 1) : true;", "f(3) && a", "a"),
        ("", "&&[i IN {1..2}] v[i] && &&[i IN {2..1}] a", "v_1 && v_2"),
        ("", "a & b | v[|{1, 2}|]", "(a && b) || v_2"),
        ("", "X[!2] a && F[0:1!] b", "X X a && (b || X b)"),
    ] {
        assert_eq!(shown(parse("t", &tlsf(definitions, formula), Format::Tlsf, &[])), meant);
    }
    let text = tlsf("", "v[1] && v[n] && SIZEOF v == n").replace("v[n]; }", "v[1..n]; }").replace("n = 4", "n");
    assert_eq!(shown(parse("t", &text, Format::Tlsf, &[("n", 3)])), "v_1 && v_3");
}

#[test]
fn a_games_semantics_replaces_both_those_of_its_tlsf_file() {
    let file = samples().join("retimed.tlsf");
    let unshifted = std::fs::read_to_string(&file).unwrap().replace("Moore", "Mealy");
    for semantics in ["moore", "mealy"] {
        let game = format!("tlsf = '{}'\nsemantics = '{semantics}'", file.display());
        assert_eq!(shown(parse_toml(&game, &[])), shown(parse("t", &unshifted, Format::Tlsf, &[])));
    }
}

#[test]
fn each_formula_keeps_its_line_and_text() {
    let bosy = "{\"semantics\": \"moore\", \"inputs\": [\"a\"], \"outputs\": [], // \"guarantees\":\n\"assumptions\": [\"F a\"],
        \"guarantees\": [\n\"F a\",\n\"a\"]}";
    let toml = "inputs = ['a']\nassumptions = ['F a']\nguarantees = [\n\'\'\'F\n  a\'\'\', 'a']";
    let tlsf = "INFO { SEMANTICS: Mealy } MAIN { INPUTS { a; }\nASSUME { F a; }\nGUARANTEE {\nF a;\na; } }";
    for (format, text) in [(Format::Bosy, bosy), (Format::Toml, toml), (Format::Tlsf, tlsf)] {
        let spec = parse("file", text, format, &[]).unwrap();
        let assumed = spec.provenance.assumption_origin(&spec.assumptions[0]);
        let origins = assumed.into_iter().chain(spec.guarantees.iter().flat_map(|guarantee| &guarantee.origin));
        assert_eq!(
            Vec::from_iter(origins.map(|origin| (origin.line, &*origin.text))),
            [(2, "F a"), (4, "F a"), (5, "a")]
        );
    }
}
