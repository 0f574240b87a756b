//! The exported files, judged by the tools that they are for.

use std::collections::HashMap;

use crate::common::{Folder, game, python_with_spot, source, tools};

/// A folder with `game.toml`, its design in `out`, and a random run of that in `run.csv`.
fn solved(game: &str, formats: &str) -> Folder {
    let folder = Folder::new();
    folder.write("game.toml", std::fs::read(game).unwrap());
    folder.inflow(&["solve", "game.toml", "--engine", "flow", "--out", "out", "--format", formats]).exits(0);
    folder.inflow(&["simulate", "game.toml", "out", "--steps", "60", "--csv", "run.csv"]).exits(0);
    folder
}

fn designs(formats: &str) -> impl Iterator<Item = Folder> {
    let bundled = ["paper/send-all", "paper/atomic-commit-both", "edges/echo-mealy", "edges/no-inputs"].map(game);
    bundled.into_iter().chain([source("tests/it/odd-names.toml").display().to_string()]).map(|it| solved(&it, formats))
}

fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn export_gives_what_solve_gives() {
    let folder = solved(&game("paper/send-all"), "aag,aig,verilog,smv,hoa,dot");
    assert_eq!(folder.list("out").len(), 18);
    folder
        .shell("inflow export game.toml out --format aag,aig,verilog,smv,hoa,dot --out later && diff -r out later")
        .exits(0);
    assert!(folder.read("later/system.dot").contains("label=\"c\\n"), "the wire is labelled with what it carries");
}

#[test]
fn a_machine_that_is_too_large_is_refused_and_the_rest_written() {
    let folder = Folder::new();
    let ran =
        folder.inflow(&["solve", &game("paper/send-all"), "-p", "n=40", "--out", "out", "--format", "dot"]).exits(0);
    assert!(ran.stderr.contains("sender.dot is not written: the state machine is too large"), "{}", ran.stderr);
    assert!(folder.path("out/system.dot").exists() && !folder.path("out/sender.dot").exists());
}

#[test]
fn abc_reads_the_binary_aiger_and_its_rewrite_is_still_correct() {
    for folder in designs("aig").take_while(|_| tools(&["berkeley-abc"])) {
        let script = r#"mkdir abc; for file in out/*; do
            cp "$file" in.aig; berkeley-abc -c 'read_aiger in.aig; dc2; write_aiger -s new.aig'; mv new.aig "abc/${file#out/}"
            done; test -s abc/system.aig && inflow check game.toml abc"#;
        assert!(folder.shell(script).exits(0).stdout.ends_with("\nCORRECT\n"));
    }
}

#[test]
fn yosys_reads_the_ascii_aiger_and_synthesises_the_verilog() {
    for folder in designs("aag,verilog").take_while(|_| tools(&["yosys"])) {
        folder.shell("yosys -q -p 'read_aiger -clk_name clock out/system.aag; check -assert'").exits(0);
        let synthesis = folder.shell("yosys -q -p 'synth -flatten -top system; check -assert' out/*.v").exits(0);
        assert_eq!(synthesis.stdout + &synthesis.stderr, "", "no warnings");
    }
}

#[test]
fn what_yosys_makes_of_the_verilog_is_correct() {
    if tools(&["yosys"]) {
        let script = "mkdir new; for process in sender receiver; do
            yosys -q -p \"hierarchy -top $process; proc; delete -port w:rst; setundef -undriven -zero; synth; dffunmap; aigmap;
                write_aiger -symbols new/$process.aig\" out/$process.v
            done; inflow check game.toml new";
        assert_eq!(solved(&game("paper/send-all"), "aag,verilog").shell(script).exits(0).stdout, "CORRECT\n");
    }
}

/// Drives `system` with the run's inputs twice, with a reset between, and prints every port as the CSV does.
fn test_bench(system: &str, run: &[Vec<&str>]) -> String {
    let (mut pins, mut bits, mut inputs) = (String::new(), 0, 0);
    for port in system.lines().filter(|line| line.starts_with("  input") || line.starts_with("  output")).skip(2) {
        let high = port.split_once('[').map_or(0, |(_, range)| range.split(':').next().unwrap().parse().unwrap());
        let is_input = port.starts_with("  input");
        pins += &format!(", {}[{}:{bits}]", if is_input { "given" } else { "seen" }, bits + high);
        bits += high + 1;
        inputs = if is_input { bits } else { inputs };
    }
    let values: String =
        (0..bits).map(|bit| format!(", {}[{bit}]", if bit < inputs { "given" } else { "seen" })).collect();
    let show = format!("$display(\"{}\"{values});", vec!["%b"; bits].join(","));
    let step = |row: &Vec<&str>| {
        format!("given = 'b{}; #1 {show} clk = 1; #1 clk = 0;\n", row.iter().rev().copied().collect::<String>())
    };
    let steps: String = run.iter().map(step).collect();
    format!(
        "module bench; reg clk = 0, rst = 0; reg [{bits}:0] given; wire [{bits}:0] seen; system dut(clk, rst{pins});\n\
         initial begin\n{steps}rst = 1; #1 clk = 1; #1 clk = 0; rst = 0;\n{steps}end endmodule\n"
    )
}

#[test]
fn iverilog_simulates_as_inflow_does() {
    for folder in designs("aag,verilog").take_while(|_| tools(&["iverilog"])) {
        let run = folder.read("run.csv");
        folder.write("bench.v", test_bench(&folder.read("out/system.v"), &rows(&run)[1..]));
        let shown = folder.shell("iverilog -g2012 -o bench bench.v out/*.v && vvp bench").exits(0).stdout;
        assert_eq!(shown, run.split_once('\n').unwrap().1.repeat(2));
    }
}

#[test]
fn graphviz_renders_the_pictures() {
    for folder in designs("aag,dot").take_while(|_| tools(&["dot"])) {
        assert_eq!(folder.shell("dot -Tsvg -O out/*.dot").exits(0).stderr, "");
        let picture = folder.read("out/system.dot.svg").replace("&#39;", "'");
        for file in folder.list("out").iter().filter(|file| *file != "system.aag") {
            assert!(file.strip_suffix(".aag").is_none_or(|process| picture.contains(&format!(">{process}</text>"))));
        }
    }
}

#[test]
fn spot_finds_that_the_machines_meet_the_guarantee() {
    let Some(python) = python_with_spot() else { return };
    let script = "import spot
sender, receiver, system = (spot.automaton(f'out/{name}.hoa') for name in ['sender', 'receiver', 'system'])
assert spot.are_equivalent(spot.product(sender, receiver), system) and not system.is_empty()
assert not system.intersects(spot.translate('!((F a_0 <-> F out_0) & (F a_1 <-> F out_1))'))";
    solved(&game("paper/send-all"), "aag,hoa").run(&python, &["-c", script]).exits(0);
}

/// No SMV tool is packaged for Debian, so this runs the few constructs that the export uses.
#[test]
fn the_smv_model_runs_as_the_circuit_does() {
    for folder in designs("aag,smv") {
        let (model, run) = (folder.read("out/system.smv"), folder.read("run.csv"));
        let statements = || model.lines().filter_map(|line| line.strip_suffix(';')?.trim().split_once(" :"));
        let names: Vec<&str> = statements().map(|(name, _)| name).filter(|name| !name.contains('(')).collect();
        let is_legal = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        assert!(names.iter().all(|name| is_legal(name) && !["in", "next"].contains(name)), "{model}");
        assert!(names.iter().enumerate().all(|(index, name)| !names[..index].contains(name)), "{model}");

        let inside = |name: &'_ str, word: &str| Some(name.strip_prefix(word)?.strip_suffix(')')?.to_owned());
        let mut state: HashMap<String, bool> =
            statements().filter_map(|(name, value)| Some((inside(name, "init(")?, value == "= TRUE"))).collect();
        let inputs = statements().filter(|(name, kind)| *kind == " boolean" && !state.contains_key(*name)).count();
        for row in &rows(&run)[1..] {
            let mut values = state.clone();
            values.extend(names.iter().zip(row).take(inputs).map(|(name, cell)| (name.to_string(), *cell == "1")));
            for (name, term) in statements().filter_map(|(name, rest)| Some((name, rest.strip_prefix("= ")?))) {
                let atom = |name: &str| name == "TRUE" || (name != "FALSE" && values[name]);
                let value = term.split(" & ").all(|it| it.strip_prefix('!').map_or_else(|| atom(it), |it| !atom(it)));
                state.extend(inside(name, "next(").map(|latch| (latch, value)));
                values.insert(name.to_owned(), value);
            }
            let outputs = names[names.len() + inputs - row.len()..].iter().map(|name| values[*name]);
            assert!(outputs.eq(row[inputs..].iter().map(|cell| *cell == "1")), "{model}");
        }
    }
    let model = solved(&game("paper/bit-transmission"), "aag,smv").read("out/system.smv");
    assert!(model.ends_with("\nLTLSPEC (!(_in xor (F out)))\n"), "{model}");
}
