//! `inflow profile`: sweeps, folders, killed runs, resuming and schedulers.

use serde_json::Value;

use crate::common::{Folder, tools};

const ECHO: &str = "inputs = ['a[n]']\noutputs = ['x[n]']\nguarantees = ['&&[0 <= i < n] G (a[i] <-> X x[i])']
    [parameters]\nn = 1";

fn with_game() -> Folder {
    let folder = Folder::new();
    folder.write("it's an echo.toml", ECHO);
    folder
}

/// One field of every run in `profile/results.json`.
fn column(folder: &Folder, pointer: &str) -> Vec<Value> {
    let results: Value = serde_json::from_str(&folder.read("profile/results.json")).unwrap();
    results["runs"].as_array().unwrap().iter().map(|run| run.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn a_sweep_writes_tables_a_plot_and_the_growth() {
    let folder = with_game();
    let ran = folder.shell("inflow profile *.toml --sweep n=-1,1..8 --engine flow").exits(0);
    assert!(ran.stdout.contains("from n = 2 to 8: time n^") && ran.stdout.contains("circuit size n^1.00"), "{ran:?}");
    assert_eq!(ran.stderr, "");
    assert_eq!(column(&folder, "/status"), ["error", "solved", "solved", "solved", "solved"]);
    assert_eq!(column(&folder, "/latches")[1..], [1, 2, 4, 8]);
    let csv = folder.read("profile/results.csv");
    assert!(csv.starts_with("version,game,engine,status,verdict,seconds,") && csv.contains(",parameter_n,phase_"));
    assert_eq!(csv.matches("\n1,it's an echo.toml,flow,solved,REALIZABLE,").count(), 4);
    assert_eq!(folder.read("profile/scaling.svg").matches("<circle").count(), 4);
}

#[test]
fn only_new_or_changed_runs_are_made() {
    let folder = with_game();
    let reused = |options: &str| {
        folder.shell(&format!("inflow profile *.toml {options}")).exits(0).stdout.matches("from an earlier run").count()
    };
    assert_eq!(reused("--sweep n=1,2"), 0);
    let before = column(&folder, "/seconds");
    assert_eq!(reused("--sweep n=1,2,3"), 2);
    assert_eq!(column(&folder, "/seconds")[..2], before);
    assert_eq!((reused("--sweep n=1 --fresh"), reused("--sweep n=1 --timeout 99")), (0, 0));
    folder.write("it's an echo.toml", ECHO.replace("X x", "X !x"));
    assert_eq!(reused("--sweep n=1"), 0);
}

#[test]
fn a_folder_gets_a_cactus_plot() {
    let folder = with_game();
    folder.write("more/lost.toml", "guarantees = ['false']");
    folder.write("more/notes.txt", "no game");
    for _ in 0..2 {
        assert!(folder.inflow(&["profile", "."]).exits(0).stdout.contains("auto: 2 of 2 solved"));
    }
    assert_eq!(column(&folder, "/verdict"), ["REALIZABLE", "UNREALIZABLE"]);
    assert!(folder.read("profile/cactus.svg").contains("runs solved"));
}

#[test]
fn caps_and_mistakes_are_reported() {
    let folder = with_game();
    folder.shell("inflow profile *.toml --sweep n=5000,6000 --timeout 0 --stop-early").exits(0);
    assert_eq!(column(&folder, "/status"), ["timeout"]);
    folder.shell("inflow profile *.toml -p n=5000 --memory 1M").exits(0);
    assert_eq!(column(&folder, "/status"), ["memout"]);
    assert!(folder.shell("inflow profile *.toml --sweep m=1").exits(2).stderr.contains("did you mean `n`?"));
    folder.shell("inflow profile *.toml --sweep n=1 --merge").refuses("no run has a record");
    folder.inflow(&["profile", "absent"]).refuses("absent is neither");
}

#[test]
#[cfg(target_os = "linux")]
fn a_killed_run_is_recorded_and_made_again() {
    // The first run blocks on a pipe in place of its TLSF file, until the script kills it.
    let folder = Folder::new();
    folder.write("a.toml", "tlsf = 'pipe'");
    folder.write("b.toml", ECHO);
    let script = "mkfifo pipe; inflow profile . & exec 3> pipe; kill -9 $(cat /proc/$!/task/*/children); wait $!";
    folder.shell(script).exits(0);
    assert_eq!(column(&folder, "/status"), ["killed", "solved"]);
    folder.shell("rm pipe; echo 'INFO { SEMANTICS: Moore } MAIN {}' > pipe; inflow profile .").exits(0);
    assert_eq!(column(&folder, "/status"), ["solved", "solved"]);
}

#[test]
fn gnu_parallel_runs_the_commands_and_their_records_merge() {
    if !tools(&["parallel"]) {
        return;
    }
    let folder = with_game();
    let profile = |options: &str| folder.shell(&format!("inflow profile *.toml --memory 1G {options}")).exits(0);
    profile("--sweep n=1,2 --commands | PARALLEL_HOME=$PWD parallel -j 2");
    profile("--sweep n=3 --out elsewhere --commands | PARALLEL_HOME=$PWD parallel");
    assert!(profile("--sweep n=1..4+1 --merge elsewhere").stderr.contains("1 of 4 runs have no record"));
    assert_eq!(column(&folder, "/parameters/n"), [1, 2, 3]);
    let left = profile("--sweep n=1..4+1 --commands").stdout;
    assert!(left.lines().count() == 1 && left.contains("-pn=4"), "{left}");
}
