//! Command lines, formulas and automata as Spot's users have them.

use crate::common::{Folder, python_with_spot, source};

#[test]
fn an_ltlsynt_command_line_does_what_it_does_there() {
    let folder = Folder::new();
    folder.write("two.ltl", "G(a <-> b)\n\nG(b <-> X a)\n");
    folder.write("signals.part", ".inputs a # a comment\n.outputs b\n");
    folder.write("n.tlsf", "INFO { SEMANTICS: Mealy } GLOBAL { PARAMETERS { n; } } MAIN { GUARANTEE { n > 1; } }");
    for (options, code, start) in [
        ("-f 'G(a <-> b)' --ins=a --aiger", 0, "REALIZABLE\naag "),
        ("-f 'G(a <-> b)' --inputs=a --outputs=b --aiger=isop+dc --hide-status --verify", 0, "aag "),
        ("-f 'G(a <-> b)' --ins=a -H --algo=acd -x simul=0", 0, "REALIZABLE\nHOA: v1"),
        ("-f 'G(a <-> b)' --part-file=signals.part --dot", 0, "REALIZABLE\ndigraph"),
        ("-f 'G(i <-> o)' --semantics=Moore", 1, "UNREALIZABLE\n"),
        ("-f 'G(a <-> b)' --unobservable-ins=a --outs=b", 1, "UNREALIZABLE\n"),
        ("-f 'G b' -f 'G !b' --outs=b --realizability --aiger", 0, "REALIZABLE\nREALIZABLE\n"),
        ("-F two.ltl --ins=a --realizability --aiger", 1, "REALIZABLE\nUNREALIZABLE\n"),
        ("--tlsf=n.tlsf/n=2", 0, "REALIZABLE\n"),
    ] {
        let ran = folder.shell(&format!("inflow solve {options}")).exits(code);
        assert!(ran.stdout.starts_with(start), "{options}: {ran:?}");
    }
    assert_eq!(folder.shell("inflow solve -f 'G i' -q").exits(1).stdout, "");
    folder.write("wrong.ltl", "a\n\nb &\n");
    assert!(folder.shell("inflow solve -F wrong.ltl --ins=a").exits(2).stderr.contains("wrong.ltl:3:"));
    for (options, words) in [
        ("-F two.ltl --ins=a --out out", "join them with `&`"),
        ("-f a --ins=a --csv", "--json"),
        ("-f a", "--ins"),
        ("n.tlsf --ins=a", "go with -f"),
        ("-f '{a;b}[]-> c' --ins=a", "PSL"),
    ] {
        folder.shell(&format!("inflow solve {options}")).refuses(words);
    }
}

#[test]
fn what_was_solved_with_a_formula_is_checked_with_it() {
    let folder = Folder::new();
    folder.shell("inflow solve -f 'G(a <-> X b)' --ins a --out out").exits(0);
    for command in ["check out", "simulate out", "export out --format aig", "explain"] {
        folder.shell(&format!("inflow {command} -f 'G(a <-> X b)' --ins a")).exits(0);
    }
    folder.shell("inflow check -f 'G(a <-> X b)' -f 'G b' --ins a out").exits(1);
}

#[test]
fn random_formulas_and_automata_mean_what_they_mean_to_spot() {
    let Some(python) = python_with_spot() else { return };
    let script = source("tests/spot/compare.py");
    Folder::new().run(&python, &[script.to_str().unwrap(), crate::common::BINARY]).exits(0);
}
