//! The Rust library, from outside the crate.

use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use inflow::{
    Cancellation, Check, Ending, Engine, ErrorKind, ExportFormat, Game, GameBuilder, GameFormat, Options, Process,
    Relation, Semantics, Solution, Verdict,
};

use crate::common::{Folder, game};

fn send_all(n: i64) -> GameBuilder {
    Game::builder()
        .parameter("n", n)
        .inputs(["a[n]"])
        .outputs(["c", "out[n]"])
        .define("arrives(i)", "F a[i] <-> F out[i]")
        .process(Process::new("sender").reads(["a"]).writes(["c"]))
        .process(Process::new("receiver").reads(["c"]).writes(["out"]).guarantee("&&[0 <= i < n] arrives(i)"))
}

fn solved(game: &Game) -> Solution {
    game.solve(&Options::default().engine(Engine::Flow))
}

#[test]
fn released_types_keep_their_automatic_traits() {
    fn shareable<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    shareable::<(Game, Options, Solution, inflow::Circuit, Check, inflow::Error)>();
    assert!(inflow::methods().iter().all(|method| Options::default().skip(method).is_ok()));
}

#[test]
fn a_built_game_gives_typed_flows_and_attempts() {
    let game = send_all(3).build().unwrap();
    assert_eq!(game.outputs().collect::<Vec<_>>(), ["c", "out_0", "out_1", "out_2"]);
    let solution = solved(&game);
    let [flow] = &solution.flows[..] else { panic!("{:?}", solution.flows) };
    assert_eq!((&*flow.from, &*flow.to, flow.classes.as_deref()), ("sender", "receiver", Some("8")));
    assert_eq!(solution.slots.iter().filter(|slot| slot.wire == "c").count(), 3);
    assert!(solution.attempts.iter().any(|attempt| attempt.ending == Ending::Won));
    assert!(solution.to_string().starts_with("REALIZABLE\n"));
    let explanation = game.explain(Some("receiver"), &Options::default()).unwrap();
    assert!(explanation.to_json().contains("\"classes\": \"8\""));
    assert!(game.automaton("receiver", Relation::Delta, &Options::default()).unwrap().starts_with("HOA: v1"));
}

#[test]
fn stepping_the_processes_by_hand_delivers_an_input() {
    let solution = solved(&send_all(3).build().unwrap());
    let mut system = solution.system.unwrap().simulator().unwrap();
    assert!(!system.step(&["a_1"]).unwrap().contains(&"out_1"));
    let later: Vec<String> =
        (0..12).flat_map(|_| system.step(&[]).unwrap().into_iter().map(str::to_owned).collect::<Vec<_>>()).collect();
    assert!(later.contains(&"out_1".to_owned()) && later.iter().all(|name| name == "c" || name == "out_1"));
    system.reset();
    assert!((0..12).all(|_| !system.step(&[]).unwrap().contains(&"out_1")));
    assert_eq!(system.step(&["b"]).unwrap_err().kind(), ErrorKind::UnknownName);
    assert_eq!(system.step_values(&[true]).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn every_export_is_the_commands() {
    let folder = Folder::new();
    let path = game("paper/send-all");
    folder
        .inflow(&["solve", &path, "--engine", "flow", "--out", "out", "--format", "aag,aig,verilog,smv,hoa,dot"])
        .exits(0);
    let solution = solved(&Game::load(&path, &[]).unwrap());
    use ExportFormat::*;
    let files = [Aag, Aig, Verilog, Smv, Hoa, Dot].map(|format| solution.export(format)).concat();
    inflow::write_files(folder.path("library"), &files).unwrap();
    assert_eq!(folder.list("library").len(), 18);
    folder.shell("for file in library/*; do cmp $file out/${file#library/} || exit 1; done").exits(0);
}

#[test]
fn a_counterexample_replays_on_the_wrong_circuit() {
    let game = Game::from_formula("G (a <-> X b)", &["a"], Semantics::Moore).unwrap();
    let silent = game.design(&["aag 1 1 0 1 0\n2\n0\ni0 a\no0 b\n"]).unwrap();
    let trace = silent.counterexample(&Options::default()).unwrap().unwrap();
    assert!(trace.values("a").unwrap().contains(&true));
    assert_eq!(silent.run_csv(&trace.to_csv()).unwrap().values("a"), trace.values("a"));
    assert!(solved(&game).design().unwrap().counterexample(&Options::default()).unwrap().is_none());
    let hasty = game.design(&["aag 1 1 0 1 0\n2\n2\ni0 a\no0 b\n"]);
    assert_eq!(hasty.unwrap_err().kind(), ErrorKind::Circuit);
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let toml = |text: &str| Game::from_toml(text, &[]).unwrap_err();
    for (error, kind, place) in [
        (toml("inputs = ['a']\nguarantees = ['F (a']"), ErrorKind::Syntax, Some((2, 20))),
        (toml("inputs = ['a' 'b']"), ErrorKind::Syntax, Some((1, 15))),
        (toml("inputs = ['é']\nguarantees = ['é U b']"), ErrorKind::UnknownName, Some((2, 20))),
        (toml("inputs = ['a[1000000]']"), ErrorKind::TooLarge, Some((1, 12))),
        (toml("outputs = ['a']\n[process.p]"), ErrorKind::Invalid, Some((1, 13))),
        (Game::parse("HOA: v2", GameFormat::Hoa, &[]).unwrap_err(), ErrorKind::Syntax, Some((1, 6))),
        (Game::load("no such file.toml", &[]).unwrap_err(), ErrorKind::Io, None),
    ] {
        assert_eq!((error.kind(), error.place().map(|it| (it.line, it.column))), (kind, place), "{error}");
        assert!(error.to_string().contains(error.message()) && !error.message().contains('\n'), "{error}");
    }
}

#[test]
fn text_given_to_the_builder_stays_text() {
    let builder = send_all(2).guarantee("F \"c\"\"\"\n[process.x]");
    assert_eq!(builder.build().unwrap_err().kind(), ErrorKind::Syntax);
    let error = send_all(2).process(Process::new("a.b\n")).build().unwrap_err();
    assert!(error.message().contains("is no name"), "{error}");
}

#[test]
fn a_watcher_and_another_thread_can_each_stop_the_solver() {
    let game = send_all(12).build().unwrap();
    let endless = Options::default().engine(Engine::Bounded).timeout(Duration::from_secs(120));
    let mut calls = 0;
    let watched = game.solve_with_progress(&endless, |_| {
        calls += 1;
        if calls < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let cancellation = Cancellation::default();
    let cancelled = std::thread::scope(|scope| {
        let solver = scope.spawn(|| game.solve(&endless.clone().cancellation(&cancellation)));
        std::thread::sleep(Duration::from_millis(100));
        cancellation.cancel();
        solver.join().unwrap()
    });
    for solution in [watched, cancelled] {
        assert_eq!(solution.verdict, Verdict::Unknown);
        assert!(solution.reason.as_ref().unwrap().contains("cancelled"), "{solution}");
    }
}

#[test]
fn a_core_cites_the_guarantees_that_clash() {
    let builder = Game::builder().inputs(["a"]).outputs(["b", "c"]).guarantee("G F c").guarantee("G (a -> X b)");
    let game = builder.clone().guarantee("G !b").build().unwrap();
    let solution = game.solve(&Options::default());
    let cited: Vec<_> = solution.core.iter().flat_map(|core| &core.formulas).map(|it| it.formula.as_str()).collect();
    assert!(cited.ends_with(&["G (a -> X b)", "G !b"]), "{cited:?}");
    let proof: Vec<_> = solution.proof().into_iter().map(|file| (file.name, file.content.unwrap())).collect();
    assert_eq!(game.check_refutation(&proof, &Options::default()).unwrap(), Check::Correct);
    let easier = builder.build().unwrap().check_refutation(&proof, &Options::default());
    assert!(matches!(easier, Ok(Check::Incorrect(_))), "{easier:?}");
}
