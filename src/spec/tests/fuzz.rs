//! Damaged files must give a specification or an error, never a panic. `INFLOW_FUZZ` sets the number of rounds.

use fastrand::Rng;

use super::*;
use crate::ltl::Signal;

const PIECES: &str = "( ) [ ] { } \" ' ; : , . .. - ! ~ * / % = == < <= | && &&[ /* */ // \\ \n \t \0 é □ ∧ \u{301} 漢 \
                      0 1 -1 64 4001 9223372036854775807 99999999999999999999 X[ F[0: GF n i _ true enum SIZEOF {} @ \
                      Y O H S T Y[ != >= + ][ pow(2,64) log2( min( full chosen( otherwise $";

fn damaged(rng: &mut Rng, text: &str) -> String {
    let mut words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    words = words.iter().flat_map(|word| <[_; 2]>::from(word.split_at(word.len() - 1))).collect();
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..words.len()), rng.usize(..words.len()));
        let piece = if rng.bool() { words[from] } else { rng.choice(PIECES.split(' ').collect::<Vec<_>>()).unwrap() };
        let copied = words[from..words.len().min(from + rng.usize(..12))].to_vec();
        match rng.u32(..16) {
            0 => words.truncate(at + 1),
            1..3 => _ = words.splice(at..at, copied),
            3..5 => words.swap(at, from),
            5..7 => words[at] = "",
            7..10 => words.insert(at, piece),
            _ => words[at] = piece,
        }
    }
    words.concat()
}

/// Whether it was read. If so, it keeps the promises that the engines rely on.
fn survives(format: Option<Format>, text: &str) -> bool {
    let spec = match format {
        Some(format) => parse("file", text, format, &[]),
        None => parse_formula(text, Some(&["a".into()]), None, Semantics::Mealy),
    };
    let Ok(spec) = spec else { return false };
    let written = |output: &Signal| spec.processes[spec.writer(*output).unwrap()].writes.contains(output);
    assert!(spec.outputs().iter().all(written), "{text}");
    assert!(spec.processes.iter().all(|process| process.reads.iter().all(|s| !process.writes.contains(s))), "{text}");
    assert!(
        spec.assumption().and(&spec.guarantee()).signals().iter().all(|s| s.index() < spec.signals.len()),
        "{text}"
    );
    true
}

#[test]
fn damaged_files_never_panic() {
    let games = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("games/networks"));
    let load = |path: PathBuf| (Format::of_path(&path), std::fs::read_to_string(path).unwrap());
    let mut seeds: Vec<_> =
        files(&samples()).into_iter().chain(games).map(load).filter(|(_, t)| t.is_ascii()).collect();
    seeds.push((None, "GFa => (X[2] \"b c\" M F[1..2] d=0) xor []<>~a W XG1".into()));
    let rounds = std::env::var("INFLOW_FUZZ").map_or(3000, |rounds| rounds.parse().unwrap());
    let (mut rng, mut accepted) = (Rng::with_seed(rounds), 0);
    for _ in 0..rounds {
        let format = rng.choice([Some(Format::Toml), Some(Format::Tlsf), Some(Format::Bosy), Some(Format::Hoa), None]);
        let (format, seed) =
            rng.choice(seeds.iter().filter(|(its, _)| Some(*its) == format).collect::<Vec<_>>()).unwrap();
        let text = damaged(&mut rng, seed);
        let outcome = std::panic::catch_unwind(|| survives(*format, &text));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("the reader panics on {text:?}")));
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} were accepted");
}

#[test]
fn any_bytes_decode_to_plain_text_or_are_refused() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..5000 {
        let bytes: Vec<u8> =
            (0..rng.usize(..9)).filter_map(|_| rng.choice(*b"\0\r\na\xff\xfe\xef\xbb\xbf\xd8\xa0")).collect();
        match decode(&bytes) {
            Ok(text) => assert!(!text.contains(['\0', '\r', '\u{feff}']), "{bytes:?}"),
            Err(_) => assert!(bytes.contains(&0), "{bytes:?}"),
        }
    }
}
