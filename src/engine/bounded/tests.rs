use super::*;
use crate::engine::tests::{Link, bundled};

/// Whether machines of one size exist, by the classic encoding or by failing runs alone.
fn exists(spec: &Spec, states: usize, classic: bool) -> bool {
    let mut problem = Problem::new(spec).unwrap();
    assert!(problem.automaton.as_ref().is_some_and(|it| annotation::is_affordable(&problem, it, states)));
    problem.automaton.take_if(|_| !classic);
    let mut attempt = Attempt::new(&problem, &problem.sizes(Size { states, windows: [0, 0] }));
    loop {
        match attempt.advance(&problem).unwrap() {
            Progress::Solved(_) => return true,
            Progress::Exhausted => return false,
            Progress::Open => {}
        }
    }
}

#[test]
fn symmetry_breaking_loses_no_machine_of_the_least_size() {
    let counter = Link { sender: "c && G (c -> X !c && X X !c && X[3] !c && X[4] c)", ..Link::new(1) }.spec();
    for classic in [true, false] {
        assert!(!exists(&counter, 3, classic) && exists(&counter, 4, classic) && exists(&counter, 5, classic));
    }
}

#[test]
fn both_encodings_agree_on_random_games() {
    let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(3), [0, 0]);
    for _ in 0..60 {
        let (text, spec) = crate::engine::tests::random_game(&mut rng);
        let verdict = exists(&spec, 2, true);
        assert_eq!(exists(&spec, 2, false), verdict, "{text}");
        verdicts[usize::from(verdict)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count >= 10), "{verdicts:?}");
}

#[test]
fn small_games_of_every_kind_are_solved_alike_each_time() {
    for name in ["paper/late-start", "wires/lossy", "streams/acknowledge", "networks/butterfly", "joint/mutex"] {
        let solve = || {
            let circuits = search(&bundled(name, &[]), || true).unwrap();
            circuits.iter().map(|circuit| (circuit.nodes().collect::<Vec<_>>(), circuit.outputs.clone())).collect()
        };
        let runs: [Vec<_>; 2] = [solve(), solve()];
        assert_eq!(runs[0], runs[1], "{name}");
    }
}

#[test]
fn a_process_may_read_more_wires_than_a_table_has_rows_for() {
    let game = |silent: usize| {
        let text = format!(
            "inputs = ['a']\noutputs = ['c[12]', 'out']\n\
             process.sender = {{ reads = ['a'], writes = ['c'], guarantees = ['G &&[0 <= i < {silent}] !c[i]'] }}\n\
             process.receiver = {{ reads = ['c'], writes = ['out'], guarantees = ['G (a <-> X X out)'] }}"
        );
        crate::spec::parse_toml(&text, &[]).unwrap()
    };
    assert!(search(&game(11), || true).is_ok());
    let mut turns = 0..60;
    let reason = search(&game(12), || turns.next().is_some()).unwrap_err();
    assert!(reason.contains("none has at most"), "{reason}");
}

#[test]
fn giving_up_names_the_sizes_that_were_ruled_out() {
    let mut turns = 0..40;
    let reason = search(&bundled("facts/no-wire", &[]), || turns.next().is_some()).unwrap_err();
    assert!(reason.contains("none has at most"), "{reason}");
}
