//! What commands do to files: no input is overwritten, and no old result passes for a new one.

use crate::common::Folder;

const COPY: &str = "inputs = ['in']\noutputs = ['out']\nguarantees = ['G (in <-> X out)']\n";

fn games() -> Folder {
    let folder = Folder::new();
    folder.write("copy.toml", COPY);
    folder.write("invert.toml", COPY.replace("X out", "X !out"));
    folder.write("lost.toml", COPY.replace("X out", "out"));
    folder.inflow(&["solve", "copy.toml", "--out", "out"]).exits(0);
    folder
}

#[test]
fn no_output_replaces_an_input() {
    let folder = games();
    folder.write("in.csv", "in\n1\n");
    folder.write("f.ltl", "G(in <-> out)\n");
    folder.write("a.tlsf", "INFO { SEMANTICS: Mealy } MAIN { OUTPUTS { x; } GUARANTEE { x; } }");
    folder.write("including.toml", "tlsf = 'a.tlsf'");
    folder.write("safety/system.aag", "aag 1 1 0 1 0\n2\n2\ni0 controllable_x\n");
    folder.shell("ln -s copy.toml soft; ln copy.toml hard; mkdir trap; ln -s ../copy.toml trap/main.v").exits(0);
    let contents = || folder.shell("find . -type f | sort | xargs cksum").stdout;
    let before = contents();
    for command in [
        "solve copy.toml --report copy.toml",
        "solve copy.toml --trace soft",
        "solve soft --from toml --report hard",
        "solve copy.toml --report new/../copy.toml",
        "solve - --report copy.toml < copy.toml",
        "solve copy.toml --out trap --format verilog",
        "solve including.toml --trace a.tlsf",
        "solve -F f.ltl --ins in --report f.ltl",
        "solve safety/system.aag --out safety",
        "check invert.toml out --csv invert.toml",
        "check invert.toml out --vcd out/main.aag",
        "simulate copy.toml out --inputs in.csv --csv in.csv",
        "simulate copy.toml out --vcd out/system.aag",
        "export copy.toml out --format verilog --out trap",
    ] {
        folder.shell(&format!("inflow {command}")).refuses("is an input of this command");
    }
    folder.shell("inflow simulate copy.toml out --csv run --vcd ./run").refuses("the same file");
    assert_eq!(contents(), before);
    folder.shell("inflow simulate copy.toml out --csv /dev/null --vcd /dev/null").exits(0);
}

#[test]
fn export_leaves_the_circuits_that_it_reads_as_they_are() {
    let folder = games();
    let mine = folder.read("out/main.aag") + "c\nmy notes\n";
    folder.write("out/main.aag", &mine);
    let ran = folder.shell("inflow export copy.toml out --format aag,aig").exits(0);
    assert!(ran.stderr.contains("left as it is") && folder.read("out/main.aag") == mine, "{ran:?}");
    assert_eq!(folder.shell("inflow check copy.toml out").exits(0).stderr, "");
}

#[test]
fn files_of_an_earlier_run_stay_and_are_named() {
    for (command, code) in [("lost.toml", 1), ("invert.toml --timeout 0", 3), ("invert.toml --realizability", 0)] {
        let folder = games();
        folder.write("out/notes.txt", "mine");
        let said = folder.shell(&format!("inflow solve {command} --out out")).exits(code).stderr;
        assert!(said.contains("earlier one: out/main.aag, out/system.aag\n"), "{said}");
        assert!(folder.shell("inflow check copy.toml out").exits(0).stderr.contains("from an earlier run"));
        assert_eq!(folder.read("out/notes.txt"), "mine");
    }
    let folder = games();
    assert_eq!(folder.shell("inflow solve copy.toml --out out --report page.html").exits(0).stderr, "");
    folder.shell("inflow check invert.toml out --csv bad.csv").exits(1);
    assert!(folder.shell("inflow check copy.toml out --csv bad.csv").exits(0).stderr.contains("bad.csv"));
    let page = folder.read("page.html");
    let said = folder.shell("inflow solve lost.toml --report page.html --timeout 0").exits(3).stderr;
    assert!(said.contains("page.html") || folder.read("page.html") != page);
}

#[test]
fn no_command_takes_an_old_circuit_for_the_new_one() {
    let folder = games();
    folder.shell("inflow solve invert.toml --out out --format aig && inflow check invert.toml out").exits(0);
    folder.shell("touch -d 2001-01-01 out/main.aag; rm out/.inflow*").exits(0);
    assert!(folder.shell("inflow check invert.toml out").exits(0).stderr.contains("different circuits"));

    let folder = games();
    folder.shell("inflow solve copy.toml --out out --format verilog && inflow check copy.toml out").exits(0);
    folder.shell("inflow solve invert.toml --out out --format verilog").exits(0);
    for command in ["check invert.toml out", "simulate invert.toml out", "export invert.toml out --format verilog"] {
        folder.shell(&format!("inflow {command}")).refuses("out/main.aag is from an earlier run");
    }
    folder.shell("touch -d 2001-01-01 out/main.aag; inflow check invert.toml out").exits(1);
    folder.shell("inflow solve invert.toml --out out && inflow check invert.toml out").exits(0);
    assert_eq!(folder.list("out"), ["main.aag", "main.v", "system.aag", "system.v"]);
}

#[test]
fn text_in_a_csv_cell_stays_text() {
    let folder = games();
    folder.write("=1+1.toml", COPY);
    folder.shell("inflow profile =1+1.toml --out measured").exits(0);
    assert!(folder.read("measured/results.csv").contains(",'=1+1.toml,"));

    let formula = r#"-f 'G("=a" <-> X "@b")' --ins '=a'"#;
    folder.shell(&format!("inflow solve {formula} --out odd && inflow simulate {formula} odd --csv run.csv")).exits(0);
    assert!(folder.read("run.csv").starts_with("'=a,'@b\n"));
    folder
        .shell(&format!("inflow simulate {formula} odd --inputs run.csv --csv again.csv && cmp run.csv again.csv"))
        .exits(0);
}

#[test]
fn digits_that_look_like_bits_are_decimal_with_a_warning() {
    let folder = games();
    folder.write("bus.toml", "inputs = ['a[8]']");
    folder.shell("inflow solve bus.toml --out bus").exits(0);
    let run = |cell: &str| {
        folder.write("in.csv", format!("a\n{cell}\n"));
        folder.shell("inflow simulate bus.toml bus --inputs in.csv --csv run.csv")
    };
    assert!(run("0101").exits(0).stderr.contains("`0b0101`"));
    assert!(folder.read("run.csv").ends_with("\n1,0,1,0,0,1,1,0\n"));
    assert_eq!(run("101").exits(0).stderr, "");
    run("10000001").refuses("`0b10000001`");
}

#[test]
fn profile_measures_anew_when_an_included_file_changes_and_takes_no_circuit_for_a_game() {
    let folder = Folder::new();
    folder.write("games/game.toml", "tlsf = '../a.tlsf'");
    folder.write("games/main.aag", "aag 0 0 0 1 0\n0\no0 x\n");
    folder.write("games/safety.aag", "aag 1 1 0 1 0\n2\n2\ni0 controllable_x\n");
    for (guarantee, verdict) in [("x", " REALIZABLE"), ("false", " UNREALIZABLE")] {
        folder.write(
            "a.tlsf",
            format!("INFO {{ SEMANTICS: Mealy }} MAIN {{ OUTPUTS {{ x; }} GUARANTEE {{ {guarantee}; }} }}"),
        );
        let said = folder.inflow(&["profile", "games"]).exits(0).stdout;
        assert!(said.lines().next().unwrap().contains(verdict) && said.contains("2 of 2 solved"), "{said}");
    }
}
