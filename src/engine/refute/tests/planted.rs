//! Games with a planted solution: random circuits, and formulas that the model checker proves of them.

use fastrand::Rng;

use super::*;
use crate::circuit::compose;
use crate::ltl::{Formula, Signal, random};
use crate::spec::{Guarantee, Process, Semantics};
use crate::verify;

const FUEL_PER_TASK: u64 = 1 << 16;
const CANDIDATES: usize = 40;
const MOST_GUARANTEES: usize = 4;

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Two or three processes, each of which writes a wire or several and a result. Input `r` often serves as a link.
fn architecture(rng: &mut Rng) -> Spec {
    let (count, is_mealy) = (rng.usize(2..=3), rng.u8(..3) == 0);
    let width = pick(rng, &[1, 1, 1, 2, 3]);
    let semantics = if is_mealy { "mealy" } else { "moore" };
    let mut text = format!("semantics = '{semantics}'\ninputs = ['a[2]', 'b', 'r[{width}]']\n");
    text += &format!("outputs = ['c0[{width}]', 'c1', 'c2', 'x[{count}]']\n")
        .replace(if count == 2 { " 'c2'," } else { "?" }, "");
    for index in 0..count {
        let inputs = ["a[0]", "a[1]", "b"].into_iter().filter(|_| rng.u8(..4) < if index == 0 { 3 } else { 1 });
        let mut reads: Vec<String> = inputs.map(str::to_owned).collect();
        reads.extend((rng.u8(..6) < if index == 0 { 1 } else { 3 }).then(|| "r".to_owned()));
        let writers = (0..count).filter(|other| *other < index || (*other > index && !is_mealy));
        reads.extend(writers.filter(|_| rng.u8(..3) > 0).map(|other| format!("c{other}")));
        text += &format!("process.p{index} = {{ reads = {reads:?}, writes = ['c{index}', 'x[{index}]'] }}\n");
    }
    parse_toml(&text, &[]).unwrap()
}

/// Mostly the circuits repeat, remember or combine what they read, so that there is something to prove of them.
fn circuit(rng: &mut Rng, process: &Process, semantics: Semantics) -> Circuit {
    let mut circuit = Circuit::default();
    let mut sources: Vec<Lit> = process.reads.iter().map(|signal| circuit.input(*signal)).collect();
    let clock = circuit.counter(1, true)[0];
    sources.extend((sources.is_empty() || rng.u8(..4) == 0).then_some(clock));
    for &signal in &process.writes {
        let (a, b) = (pick(rng, &sources), pick(rng, &sources).negated_if(rng.bool()));
        let mut lit = match rng.u8(..12) {
            0 => circuit.xor(a, b),
            1 => circuit.and(a, b),
            2 => circuit.so_far(a),
            3 => circuit.held(b, a),
            4 => circuit.delayed(a, 1),
            5 => circuit.and(a, clock.negated_if(rng.bool())),
            6 => Lit::constant(rng.bool()),
            _ => a,
        };
        if semantics == Semantics::Moore {
            lit = circuit.delayed(lit, 1);
        }
        circuit.outputs.push((signal, lit));
    }
    circuit
}

fn blind_formula(rng: &mut Rng, signals: &[Signal]) -> Formula {
    random::formula(rng, signals.len() as u32, 2).substitute(|signal| Some(Formula::atom(signals[signal.index()])))
}

fn assumption(rng: &mut Rng, spec: &Spec) -> Formula {
    let named = |prefix: &str| {
        let signals = (0..spec.signals.len() as u32).map(Signal).filter(|it| spec.name(*it).starts_with(prefix));
        signals.map(Formula::atom).collect::<Vec<_>>()
    };
    let links: Vec<Formula> = named("r").iter().zip(named("c0")).map(|(end, wire)| end.iff(&wire)).collect();
    let (works, b) = (Formula::all(links.clone()), &named("b")[0]);
    let [input, output] = [spec.inputs(), spec.outputs()].map(|signals| Formula::atom(pick(rng, &signals)));
    let often = |f: &Formula| f.eventually().always();
    match rng.u8(..12) {
        0..3 => works.always(),
        3 => b.implies(&works).always().and(&often(b)),
        4 => Formula::any(links.iter().map(Formula::always)),
        5 => often(&input.negated_if(rng.bool())),
        6 => output.implies(&(!&input).next(1)).always().and(&often(&input)),
        7 => input.implies(&(!&input).next(1)).always(),
        8 => input.and(&!output).implies(&input.next(1)).always(),
        9 => output.negated_if(rng.bool()).eventually(),
        _ => blind_formula(rng, &[spec.inputs(), spec.outputs()].concat()),
    }
}

fn candidate(rng: &mut Rng, spec: &Spec) -> Formula {
    let (inputs, outputs) = (spec.inputs(), spec.outputs());
    let signals = [&inputs, &inputs, &outputs, &outputs].map(|signals| pick(rng, signals));
    let [a, b, x, y] = signals.map(Formula::atom);
    let delay = rng.u32(..4);
    let fact = pick(rng, &[a.clone(), a.clone(), a.clone(), a.xor(&b), a.and(&b), a.and(&!&b)]);
    match rng.u8(..14) {
        0..5 => fact.iff(&x.next(delay)).always(),
        5 => fact.iff(&x.next(delay)),
        6 => fact.eventually().iff(&x.eventually()),
        7 => fact.implies(&x.eventually()).always().and(&(!&x).weak_until(&fact)),
        8 => fact.eventually().always().iff(&x.eventually().always()),
        9 => b.implies(&a.iff(&x.next(delay))).always(),
        10 => (!x.and(&y)).always().and(&fact.implies(&Formula::any((0..=delay).map(|step| x.next(step)))).always()),
        11 => x.iff(&y.next(delay.min(1))).always(),
        _ => blind_formula(rng, &signals),
    }
}

/// A game that has a solution. Now and then one of its circuits is given.
pub fn game(rng: &mut Rng) -> Spec {
    let mut spec = architecture(rng);
    let circuits: Vec<Circuit> = spec.processes.iter().map(|process| circuit(rng, process, spec.semantics)).collect();
    spec.assumptions = (0..pick(rng, &[0, 1, 1, 2])).map(|_| assumption(rng, &spec)).collect();
    let (system, mut runs) = (compose(&circuits).unwrap(), Vec::<Lasso>::new());
    for _ in 0..CANDIDATES {
        let formula = candidate(rng, &spec);
        if spec.guarantees.len() < MOST_GUARANTEES && runs.iter().all(|run| run.satisfies(&formula)) {
            match verify::holds(&system, &spec.assumptions, std::slice::from_ref(&formula)) {
                Ok(()) => spec.guarantees.push(Guarantee::new(formula, None)),
                Err(counterexample) => runs.push(counterexample.lasso),
            }
        }
    }
    if rng.u8(..5) == 0 {
        let index = rng.usize(..circuits.len());
        spec.processes[index].given = Some(circuits[index].clone());
    }
    spec
}

/// The drafts of all rules, with few parameters and little fuel.
pub fn drafts(spec: &Spec) -> Vec<Draft> {
    let games: Vec<Game> = Easier::of(spec).with_links_as_wires().into_iter().map(Game::new).collect();
    let climb = |mut task: Task| {
        task.parameters.truncate(4);
        run::with_fuel(FUEL_PER_TASK, || task.climb()).flatten()
    };
    RULES.iter().flat_map(|rule| (rule.tasks)(&games)).filter_map(climb).collect()
}

fn describe(spec: &Spec) -> String {
    format!("{:?}\n{}\n{}", spec.processes, spec.show(&spec.assumption()), spec.show(&spec.guarantee()))
}

/// `INFLOW_PLANTED_GAMES=10000` runs more, from the seed `INFLOW_PLANTED_SEED` on.
/// Each game has its own seed, and a failure names it.
#[test]
fn no_rule_refutes_a_game_with_a_planted_solution() {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (games, first) = (setting("INFLOW_PLANTED_GAMES", 40), setting("INFLOW_PLANTED_SEED", 0));
    let mut on_the_edge = 0;
    for seed in first..first + games {
        let mut rng = Rng::with_seed(seed);
        let spec = game(&mut rng);
        if let Some(draft) = drafts(&spec).first() {
            panic!("seed {seed}: {}\n{}", draft.reason, describe(&spec));
        }
        // The test means something only if the games are tight: a blind process often makes them unrealizable.
        // Those proofs must pass the checker, and must not pass it for the game with the solution.
        let (mut blinded, process) = (spec.clone(), rng.usize(..spec.processes.len()));
        if blinded.processes[process].given.is_some() || seed % 2 > 0 {
            continue;
        }
        blinded.processes[process].reads.clear();
        let drafts = drafts(&blinded);
        on_the_edge += u64::from(!drafts.is_empty());
        for draft in drafts.iter().step_by(drafts.len().div_ceil(3).max(1)) {
            let proof = draft.proof();
            assert_eq!(refutation::check(&blinded, &proof), Ok(()), "seed {seed}: {}", describe(&blinded));
            assert!(refutation::check(&spec, &proof).is_err(), "seed {seed}: {}", describe(&spec));
        }
    }
    println!("{games} games with a solution, none refuted; {on_the_edge} refuted with a process blinded");
    assert!(on_the_edge >= games / 20, "{on_the_edge}");
}
