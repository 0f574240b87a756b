//! The Verilog is the checked circuit, and fit to be read.

use crate::common::{Folder, game, tools};

/// Has Yosys prove that `out/NAME.v` and `out/NAME.aag` agree in every step, and Verilator find no fault.
fn prove_and_lint(folder: &Folder, name: &str) {
    let script = format!(
        "yosys -q -p 'read_verilog out/{name}.v; proc; delete -port w:rst; setundef -undriven -zero; splitnets -ports -format _;
            read_aiger -module_name checked -clk_name clk out/{name}.aag; add -input clk 1 checked; techmap; dffunmap;
            miter -equiv -flatten -make_assert checked {name} miter; sat -verify -tempinduct -prove-asserts -maxsteps 64 miter'"
    );
    folder.shell(&script.replace('\n', " ")).exits(0);
    folder.shell(&format!("verilator --lint-only -Wall out/{name}.v")).exits(0);
}

#[test]
fn protocols_are_proved_equivalent_and_tell_what_they_do() {
    if !tools(&["yosys", "verilator"]) {
        return;
    }
    for (name, expected) in
        [("paper/send-all", "a_1_seen"), ("paper/atomic-commit", "started"), ("streams/frames", "c_d1")]
    {
        let folder = Folder::new();
        folder.inflow(&["solve", &game(name), "--engine", "flow", "--out", "out", "--format", "aag,verilog"]).exits(0);
        ["sender", "receiver"].iter().for_each(|process| prove_and_lint(&folder, process));
        folder.shell("verilator --lint-only -Wall --top-module system out/*.v").exits(0);
        let (sender, receiver) = (folder.read("out/sender.v"), folder.read("out/receiver.v"));
        assert!(sender.contains("// ---- To receiver: c\n  // On c: "), "{sender}");
        assert!(receiver.contains("// ---- From sender: c\n  // On c: "), "{receiver}");
        assert!((sender + &receiver).contains(expected), "{name} has no {expected}");
    }
}

/// Two inputs, three latches and two outputs, in ASCII AIGER.
fn random_circuit(rng: &mut fastrand::Rng) -> String {
    let gates = 14;
    let mut below = |node: usize| rng.usize(2..2 * node);
    let latches: String = (3..6).map(|node| format!("{} {} {}\n", 2 * node, below(6 + gates), node % 2)).collect();
    let outputs: String = (0..2).map(|_| format!("{}\n", below(6 + gates))).collect();
    let ands: String = (6..6 + gates).map(|node| format!("{} {} {}\n", 2 * node, below(node), below(node))).collect();
    format!("aag {} 2 3 2 {gates}\n2\n4\n{latches}{outputs}{ands}i0 a\ni1 b\no0 x\no1 y\n", 5 + gates)
}

#[test]
fn random_circuits_are_proved_equivalent_and_small_machines_become_a_case() {
    if !tools(&["yosys", "verilator"]) {
        return;
    }
    let folder = Folder::new();
    folder.write("game.toml", "inputs = ['a', 'b']\noutputs = ['x', 'y']\nsemantics = 'mealy'");
    let mut rng = fastrand::Rng::with_seed(4);
    let mut cases = 0;
    for _ in 0..20 {
        folder.write("given.aag", random_circuit(&mut rng));
        folder.inflow(&["export", "game.toml", "given.aag", "--out", "out", "--format", "aag,verilog"]).exits(0);
        prove_and_lint(&folder, "main");
        cases += usize::from(folder.read("out/main.v").contains("case (state)"));
    }
    assert!(cases >= 3, "{cases}");
}

#[test]
fn names_that_verilator_keeps_for_itself_are_changed() {
    if !tools(&["verilator"]) {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "game.toml",
        "inputs = ['process', 'system', 'switch']\noutputs = ['this']\nguarantees = ['G (process <-> X this)']",
    );
    folder.inflow(&["solve", "game.toml", "--out", "out", "--format", "verilog"]).exits(0);
    folder.shell("verilator --lint-only -Wall --top-module system out/*.v").exits(0);
}
