//! What release 0.1.0 promised. The files in `tests/release` were written by it, and must never be regenerated.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use inflow::{Check, Circuit, Engine, Error, Game, Options, Solution, Verdict};

use crate::common::{Folder, source};

fn stored() -> Folder {
    let folder = Folder::new();
    folder.shell(&format!("cp -r '{}'/. .", source("tests/release").display())).exits(0);
    folder
}

#[test]
fn stored_circuits_check_replay_alike_and_keep_their_labels() {
    let folder = stored();
    for circuits in ["text", "binary"] {
        assert_eq!(folder.inflow(&["check", "game.toml", circuits, "-p", "n=3"]).exits(0).stderr, "");
        folder.shell(&format!("inflow simulate game.toml {circuits} -p n=3 --inputs run.csv --csv again.csv")).exits(0);
        assert_eq!(folder.read("again.csv"), folder.read("run.csv"));
        folder.shell(&format!("inflow export game.toml {circuits} -p n=3 --format dot --out drawn")).exits(0);
        assert!(folder.read("drawn/system.dot").contains("F a"));
    }
}

#[test]
fn stored_profile_records_merge_whole() {
    let folder = stored();
    let table = |folder: &Folder| {
        let text = folder.read("profile/results.csv");
        let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
        rows.collect::<Result<Vec<std::collections::BTreeMap<String, String>>, _>>().unwrap()
    };
    let before = table(&folder);
    folder
        .shell("rm profile/results.*; inflow profile game.toml --sweep n=1,2,4 --timeout 5 --memory 1G --merge")
        .exits(0);
    let after = table(&folder);
    assert_eq!((before.len(), after.len()), (3, 3));
    for (before, after) in before.iter().zip(&after) {
        assert!(before.iter().all(|(column, cell)| after.get(column) == Some(cell)), "{before:?}\n{after:?}");
    }
}

#[test]
fn every_flag_name_and_json_field_is_still_there() {
    let folder = stored();
    for line in folder.read("flags.txt").lines() {
        let mut words = line.split(' ');
        let help = folder.inflow(&[words.next().unwrap(), "--help"]).exits(0).stdout;
        let offered: Vec<&str> = help.split([' ', ',', '\n']).collect();
        words.for_each(|flag| assert!(offered.contains(&flag), "{line}: {flag}"));
    }
    for engine in ["auto", "flow", "bounded", "hyper", "refute"] {
        folder.inflow(&["solve", "game.toml", "--engine", engine, "--timeout", "0"]).exits(3);
    }
    for format in ["toml", "tlsf", "bosy", "json", "hoa", "ehoa"] {
        folder.inflow(&["solve", "absent", "--from", format]).refuses("cannot read");
    }
    let json =
        folder.shell("inflow solve game.toml --json --out out --format aag,aig,verilog,v,smv,hoa,dot").exits(0).json();
    assert_eq!(json["version"], 1);
    folder.read("fields.txt").split_whitespace().for_each(|field| assert!(json.get(field).is_some(), "{field}"));
}

/// Each item with the type that it had, and each trait that it implemented.
#[test]
fn every_public_item_is_still_there() {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn comparable<T: Eq>() {}
    fn copyable<T: Copy>() {}
    let _ = (shareable::<Game>, shareable::<Options>, shareable::<Solution>, shareable::<Circuit>, shareable::<Check>);
    let _ = (shareable::<Error>, shareable::<Engine>, shareable::<Verdict>, copyable::<Engine>, copyable::<Verdict>);
    let _ = (comparable::<Circuit>, comparable::<Check>, comparable::<Engine>, comparable::<Verdict>);
    let _: (fn(), &dyn std::alloc::GlobalAlloc) = (inflow::cli::main, &inflow::cli::Allocator);

    let game: Game = Game::load(source("tests/release/game.toml"), &[("n", 3_i64)]).unwrap();
    assert_eq!(game.processes().collect::<Vec<&str>>(), ["sender", "receiver"]);
    let error: Box<dyn std::error::Error + Send + Sync> = Box::<Error>::new(Game::from_toml("?", &[]).unwrap_err());
    assert!(error.to_string().contains("<game>"));

    let engines = [Engine::Auto, Engine::Flow, Engine::Hyper, Engine::Bounded, Engine::Refute];
    assert_eq!(engines.map(|engine| engine as u8), [0, 1, 2, 3, 4]);
    assert_eq!([Engine::default(), clap::ValueEnum::from_str("flow", false).unwrap()], engines[..2]);
    let options: Options = Options::default().engine(Engine::Auto).timeout(Duration::from_secs(600)).memory(u64::MAX);
    let Solution { verdict, reason, circuits, system, environment, warnings, phases, .. } = game.solve(&options);
    let _: (&Option<String>, &Vec<Circuit>, &Option<Circuit>, Vec<String>) =
        (&reason, &circuits, &environment, warnings);
    let phases: Vec<(&'static str, Duration)> = phases;
    let Circuit { name, aiger, .. } = system.unwrap();
    assert_eq!((name, &aiger[..4], reason, environment), ("system".to_owned(), "aag ", None, None));
    assert!(!phases.is_empty());

    match verdict {
        Verdict::Realizable => assert_eq!(serde_json::to_string(&verdict).unwrap(), format!("\"{verdict}\"")),
        Verdict::Unrealizable | Verdict::Unknown => panic!("{verdict:?}"),
    }
    assert_eq!(serde_json::from_str::<Verdict>("\"REALIZABLE\"").unwrap(), verdict);
    let files: Vec<&str> = circuits.iter().map(|circuit| circuit.aiger.as_str()).collect();
    let checked: Result<Check, Error> = game.check(&files, &options);
    match checked.unwrap() {
        Check::Correct => {}
        Check::Incorrect(text) | Check::Unknown(text) => panic!("{}", String::as_str(&text)),
    }
}
