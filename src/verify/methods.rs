//! The list of the checker's methods.

use clap::ValueEnum;

use super::bounded::Bounded;
use super::constants::Constants;
use super::control::Control;
use super::fixpoints::{Fixpoints, Scope};
use super::ic3::Ic3;
use super::induction::Induction;
use super::listing::{self, Listing};
use super::product::Product;
use super::prover::Prover;
use super::random::Random;
use super::slices::Slices;
use super::trajectory::Trajectory;
use super::tuning::Tuning;

/// In nodes.
const SMALL_CIRCUIT: usize = 4_000;
const FEW_QUERIES: usize = 4;
const MANY_INPUTS: usize = 512;
/// A method with this fee lets the others have a turn or two first.
const LATE_ENTRY: u64 = 1 << 18;

/// The methods of the checker, in the order of their first turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Method {
    /// Random simulation; finds faults only
    Random,
    /// Lists all states and inputs, if the inputs are few; proves only
    Listing,
    /// Proves each case on the part of the circuit that its time slots reach
    Slices,
    /// BDDs, within the reachable values of the counters
    BddClocks,
    /// BDDs, within all reachable states
    BddSystem,
    /// Symbolic simulation of the first inputs; proves only
    Trajectory,
    /// Simulation with the inputs that a case holds constant; proves only
    Constants,
    /// Explicit control and symbolic data; proves only
    Control,
    /// IC3 with k-liveness
    Ic3,
    /// Equivalent latches and k-induction; proves only
    Induction,
    /// Bounded model checking; finds faults only
    Bounded,
}

/// A set of methods.
#[derive(Clone, Copy, Debug)]
pub struct Methods(u32);

impl Methods {
    pub const ALL: Methods = Methods(u32::MAX);

    pub fn of(methods: &[Method]) -> Methods {
        Methods(methods.iter().fold(0, |set, method| set | 1 << *method as u32))
    }

    pub fn iter(self) -> impl Iterator<Item = Method> {
        Method::value_variants().iter().copied().filter(move |method| self.0 >> *method as u32 & 1 == 1)
    }
}

impl Method {
    /// Its share of the work in sixteenths of a turn, on the first core and on a second. A unit of work takes about
    /// twice as long on BDDs as in a SAT solver, and five times as long as in a simulation.
    pub(super) fn shares(self, product: &Product) -> [u64; 2] {
        match self {
            Method::Random => [3, 0],
            Method::Listing if listing::suits(product) => [32, 0],
            Method::Listing => [4, 0],
            Method::Slices => [16, 16],
            Method::BddClocks if is_one_wide_question(product) => [192, 3],
            Method::BddClocks | Method::BddSystem => [16, 3],
            Method::Trajectory => [8, 16],
            Method::Constants => [6, 6],
            Method::Control => [6, 10],
            Method::Ic3 => [16, 32],
            Method::Induction => [8, 40],
            Method::Bounded => [4, 0],
        }
    }

    /// The work that it is charged before its first turn. Ordering the variables of a large circuit takes so long that
    /// the other methods may be done by then.
    pub(super) fn entry_fee(self, product: &Product) -> u64 {
        let excess = product.circuit.nodes().len().saturating_sub(SMALL_CIRCUIT) as u64;
        match self {
            Method::BddClocks if is_one_wide_question(product) => 0,
            Method::BddClocks | Method::BddSystem => 40 * excess,
            Method::Listing if !listing::suits(product) => LATE_ENTRY,
            _ => 0,
        }
    }

    pub(super) fn prover<'a>(self, product: &'a Product, tuning: Tuning) -> Box<dyn Prover<'a> + 'a> {
        match self {
            Method::Random => Box::new(Random::new(product)),
            Method::Listing => Box::new(Listing::new(product)),
            Method::BddClocks => Box::new(Fixpoints::new(product, Scope::Clocks, tuning)),
            Method::BddSystem => Box::new(Fixpoints::new(product, Scope::System, tuning)),
            Method::Induction => Box::new(Induction::new(product)),
            Method::Slices => Box::new(Slices::new(product, tuning)),
            Method::Trajectory => Box::new(Trajectory::new(product)),
            Method::Constants => Box::new(Constants::new(product)),
            Method::Control => Box::new(Control::new(product)),
            Method::Ic3 => Box::new(Ic3::new(product)),
            Method::Bounded => Box::new(Bounded::new(product)),
        }
    }
}

/// With few queries there are no slices to share, and with many inputs only a search that is symbolic in all of them is
/// likely to end soon. The other methods have the second core.
fn is_one_wide_question(product: &Product) -> bool {
    product.queries.len() <= FEW_QUERIES && product.circuit.inputs().count() >= MANY_INPUTS
}
