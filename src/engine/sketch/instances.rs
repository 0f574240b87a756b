//! The games that one set of machines must win: some small sizes, and last the size that was asked for.

use std::cell::{OnceCell, RefCell};

use super::bench::Bench;
use super::holes::{Filling, Holes};
use super::machine::{Form, Seat, Shape, machine};
use super::roles::{Member, Roles, Sharing};
use crate::circuit::Circuit;
use crate::collections::Set;
use crate::ltl::Lasso;
use crate::spec::Spec;

/// At size 2 two neighbours may be one, so the ports are told from the sizes from this one on.
const TELLING_SIZE: i64 = 3;
const MOST_ROLES: usize = 6;

pub struct Instance<'a> {
    pub spec: &'a Spec,
    cast: Vec<Member>,
    roles: usize,
    bench: OnceCell<Bench>,
    /// Wishes that the model checker found and random runs did not.
    pub rare: RefCell<Vec<Lasso>>,
}

impl<'a> Instance<'a> {
    fn new(spec: &'a Spec, roles: &Roles) -> Option<Instance<'a>> {
        Some(Instance {
            cast: roles.cast(spec)?,
            roles: roles.count(),
            spec,
            bench: OnceCell::new(),
            rare: RefCell::default(),
        })
    }

    pub fn has_family(&self) -> bool {
        self.cast.iter().any(|member| member.is_in_family)
    }

    pub fn bench(&self) -> &Bench {
        self.bench.get_or_init(|| Bench::new(self.spec))
    }

    pub fn machines(&self, shape: Shape, form: Form) -> Vec<Circuit> {
        let open = |process: usize| machine(&self.seat(process), shape, form).0;
        let processes = self.spec.processes.iter().enumerate();
        processes.map(|(index, process)| process.given.clone().unwrap_or_else(|| open(index))).collect()
    }

    /// The holes of all roles that this game has.
    pub fn holes(&self, shape: Shape) -> Holes {
        let mut all = Holes::default();
        let open = (0..self.cast.len()).filter(|process| self.spec.processes[*process].given.is_none());
        let mut met = Set::default();
        for process in open.filter(|process| met.insert(self.cast[*process].role)) {
            let (_, holes) = machine(&self.seat(process), shape, Form::Filled(&Filling::default()));
            all.terms.extend(holes.terms);
            all.switches.extend(holes.switches);
        }
        all
    }

    fn seat(&self, process: usize) -> Seat<'_> {
        let (member, processes) = (&self.cast[process], self.cast.len());
        Seat { member, process, processes, roles: self.roles, semantics: self.spec.semantics }
    }
}

/// The `smaller` games that fit the roles, and `spec`. `None` if the roles are too many, or nothing new.
pub fn instances<'a>(spec: &'a Spec, smaller: &'a [(i64, Spec)], sharing: Sharing) -> Option<Vec<Instance<'a>>> {
    if sharing == Sharing::None && spec.processes.len() > MOST_ROLES {
        return None;
    }
    let smaller = if sharing == Sharing::None { &[] } else { smaller };
    let is_telling =
        |(size, game): &&(i64, Spec)| *size >= TELLING_SIZE || game.processes.len() == spec.processes.len();
    let telling = smaller.iter().filter(is_telling).map(|(_, game)| game);
    let roles = Roles::new(&[spec].into_iter().chain(telling).collect::<Vec<_>>(), sharing);
    let games = smaller.iter().map(|(_, game)| game).chain([spec]);
    let is_worth_it = roles.shares_more() && roles.count() <= MOST_ROLES;
    is_worth_it.then(|| games.filter_map(|game| Instance::new(game, &roles)).collect())
}
