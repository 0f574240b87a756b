//! The proof that a game has no solution, as files.

use super::options::unlimited;
use super::{Check, Error, ErrorKind, ExportedFile, Game, Options, Solution};
use crate::engine::Answer;
use crate::export::refutation::{self, PLAIN_ENVIRONMENT, PROOF, Unreadable};
use crate::spec::aiger::Reader;
use crate::spec::{Process, Spec};
use crate::verify::refutation::{Flaw, Proof, check};

impl Solution {
    /// The files that prove the game unrealizable, as `solve --out` writes them. Empty for any other verdict.
    pub fn proof(&self) -> Vec<ExportedFile> {
        let (game, Answer::Unrealizable(refuted)) = self.answer() else { return Vec::new() };
        if refuted.proof.is_none() && self.environment.is_none() {
            return Vec::new();
        }
        let files = unlimited(|| refutation::files(game.spec(), refuted.proof.as_deref()));
        let environment = self.environment.iter().map(|it| (PLAIN_ENVIRONMENT, it.aiger.clone().into_bytes()));
        let file = |(name, bytes): (&str, Vec<u8>)| ExportedFile { name: name.to_owned(), content: Ok(bytes) };
        files.into_iter().chain(environment).map(file).collect()
    }
}

impl Game {
    /// Whether these files, each with its name, prove that this game has no solution.
    ///
    /// ```
    /// use inflow::{Check, Game, Options};
    ///
    /// let game = Game::load("games/facts/no-wire.toml", &[])?;
    /// let proof = game.solve(&Options::default()).proof();
    /// let files: Vec<_> = proof.into_iter().map(|file| (file.name, file.content.unwrap())).collect();
    /// assert_eq!(game.check_refutation(&files, &Options::default())?, Check::Correct);
    /// # Ok::<(), inflow::Error>(())
    /// ```
    pub fn check_refutation(
        &self,
        files: &[(impl AsRef<str>, impl AsRef<[u8]>)],
        options: &Options,
    ) -> Result<Check, Error> {
        let files: Vec<(&str, &[u8])> = files.iter().map(|(name, bytes)| (name.as_ref(), bytes.as_ref())).collect();
        let checked = || match read(self.spec(), &files) {
            Ok(proof) => {
                Ok(check(self.spec(), &proof).map_or_else(|Flaw(why)| Check::Incorrect(why), |()| Check::Correct))
            }
            Err(Unreadable::OtherGame(why)) => Ok(Check::Incorrect(why)),
            Err(Unreadable::Damaged(problem)) => Err(Error::new(ErrorKind::Invalid, problem)),
        };
        options.run(checked).unwrap_or_else(|reason| Ok(Check::Unknown(reason.to_string())))
    }
}

fn read(spec: &Spec, files: &[(&str, &[u8])]) -> Result<Proof, Unreadable> {
    let load = |name: &str| {
        let file = files.iter().find(|(its, _)| *its == name);
        file.map(|(_, bytes)| bytes.to_vec()).ok_or_else(|| format!("there is no file {name}"))
    };
    if load(PROOF).is_ok()
        && let Some(proof) = refutation::read(spec, load)?
    {
        return Ok(proof);
    }
    let name = "environment".to_owned();
    let ports = Process { role: name.clone(), name, reads: spec.outputs(), writes: spec.inputs(), given: None };
    let environment = load(PLAIN_ENVIRONMENT).and_then(|bytes| Reader::new(spec).read(&ports, &bytes));
    environment.map(Proof::by_environment).map_err(Unreadable::Damaged)
}
