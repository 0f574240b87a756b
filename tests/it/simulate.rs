//! `inflow simulate`.

use crate::common::{Folder, Ran};

/// `b` is `a[1]`, one step late.
fn design() -> Folder {
    let folder = Folder::new();
    folder.write("game.toml", "inputs = ['a[2]']\noutputs = ['b']\nguarantees = ['G (a[1] <-> X b)']");
    folder.write("main.aag", "aag 2 1 1 1 0\n2\n4 2\n4\ni0 a_1\no0 b\n");
    folder
}

fn simulate(folder: &Folder, inputs: &str) -> Ran {
    folder.write("inputs.csv", inputs);
    folder.inflow(&["simulate", "game.toml", ".", "--inputs", "inputs.csv", "--vcd", "run.vcd"])
}

#[test]
fn inputs_may_be_saved_in_many_ways() {
    for inputs in [
        "a_0,a_1\n1,0\n0,1\n1,1\n0,0\n",
        "\u{feff}\"a[1]\";a[0]\r\nFALSE;TRUE\r\nTRUE;FALSE\r\nTRUE;TRUE\r\nFALSE;FALSE\r\n;\r\n",
        "sep=\t\nstep\ta\tb\n0\t1\t1\n1\t0b10\t1\n2\t0x3\t1\n3\t0\t1",
        "a_0 , a_1,\n1.0, 0, remark\n  \n0, 1,\n1, 1,\n0, 0,\n",
    ] {
        let waveform = simulate(&design(), inputs).exits(0).stdout;
        assert_eq!(waveform, "step  0 1 2 3\na_0   ‾‾\\_/‾\\_\na_1   __/‾‾‾\\_\nb     ____/‾‾‾\n", "{inputs}");
    }
}

#[test]
fn bad_inputs_are_refused_with_their_place() {
    for (inputs, words) in [
        ("a_0\n1\n", "no column for a[1]"),
        ("A,c\n1,1\n", "no column for a[0:1]"),
        ("a,a_0\n1,1\n", "twice"),
        ("a\n1\n4\n", "line 3: `a` must be a number of 2 bits"),
        ("a_0,a_1\n1,\n", "line 2: `a_1` must be 0 or 1"),
        ("a_0,a_1\n1\n", "line 2: expected 2 cells"),
        ("a\n", "no step"),
    ] {
        simulate(&design(), inputs).refuses(words);
    }
}

#[test]
fn the_dump_has_buses_as_vectors() {
    let folder = design();
    simulate(&folder, "a\n1\n2\n2\n").exits(0);
    let dump = folder.read("run.vcd");
    assert!(dump.contains("$var wire 2 ! a [1:0] $end"), "{dump}");
    assert!(dump.ends_with("#0\nb01 !\n0\"\n#1\nb10 !\n#2\n1\"\n#3\n"), "{dump}");
}

#[test]
fn a_seed_decides_the_run() {
    let folder = design();
    let run = |seed| folder.inflow(&["simulate", "game.toml", ".", "--seed", seed]).exits(0).stdout;
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1"), run("2"));
}
