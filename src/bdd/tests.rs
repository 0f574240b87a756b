//! Every operation against truth tables. Results are compared with `==`, so this tests canonical form too.

use super::{Composition, Function, Manager, Var, Variables};
use crate::run;

const VARS: usize = 6;

fn bit(table: u64, row: usize) -> bool {
    table >> row & 1 == 1
}

fn table(value: impl Fn(usize) -> bool) -> u64 {
    (0..64).map(|row| u64::from(value(row)) << row).sum()
}

fn bdd(table: u64) -> Function {
    let minterm = |row: usize| Function::cube((0..VARS).map(|v| (Var::new(v), row >> v & 1 == 1)));
    Function::any((0..64).filter(|row| bit(table, *row)).map(minterm))
}

fn with(row: usize, var: usize, value: bool) -> usize {
    row & !(1 << var) | usize::from(value) << var
}

#[test]
fn operations_agree_with_truth_tables() {
    let mut rng = fastrand::Rng::with_seed(7);
    let vars: Vec<Var> = (0..VARS).map(Var::new).collect();
    for _ in 0..300 {
        let [f, g, h] = [rng.u64(..) & rng.u64(..), rng.u64(..), rng.u64(..) | rng.u64(..)];
        let (x, y) = (rng.usize(..3), rng.usize(3..VARS));
        let (bf, bg, bh) = (bdd(f), bdd(g), bdd(h));
        let some = |t: u64| table(|r| (0..4).any(|v| bit(t, with(with(r, x, v & 1 == 1), y, v > 1))));
        assert_eq!(&bf & &bg, bdd(f & g));
        assert_eq!(&bf ^ &bg, bdd(f ^ g));
        assert_eq!(bf.implies(&bg), bdd(!f | g));
        assert_eq!(!bf.iff(&bg), bdd(f ^ g));
        assert_eq!(bf.ite(&bg, &bh), bdd(f & g | !f & h));
        assert_eq!(bf.and_exists(&bg, &[vars[x], vars[y]]), bdd(some(f & g)));
        assert_eq!(bh.forall(&[vars[x], vars[y]]), bdd(!some(!h)));
        assert_eq!(bg.restrict(&[(vars[y], true)]), bdd(table(|r| bit(g, with(r, y, true)))));
        assert_eq!(bg.simplify(&bf) & &bf, bdd(f & g));
        let composed = table(|r| bit(f, with(with(r, x, bit(g, r)), y, bit(h, r))));
        assert_eq!(bf.compose(&[(vars[x], bg.clone()), (vars[y], bh)]), bdd(composed));
        let mirrored = table(|r| bit(g, r.reverse_bits() >> (usize::BITS as usize - VARS)));
        assert_eq!(bg.rename(|v| vars[VARS - 1 - v.index()]), bdd(mirrored));
        assert_eq!(bf.count(&vars), f.count_ones().into());
        assert_eq!(table(|r| bf.eval(|v| r >> v.index() & 1 == 1)), f);
        assert!(Function::cube(bf.pick().unwrap()).is_subset_of(&bf));
    }
}

#[test]
fn one_exponential_operation_is_stopped_halfway() {
    let pairs = |range: std::ops::Range<usize>| {
        Function::all(range.map(|i| Function::var(Var::new(i)).iff(&Function::var(Var::new(100 + i)))))
    };
    let (left, right) = (pairs(0..14), pairs(14..28));
    assert!(run::with_fuel(200_000, || &left & &right).is_none());
    assert!(run::with_fuel(200_000, || left.and_exists(&right, &[])).is_none());
}

#[test]
fn managed_functions_keep_their_meaning_when_the_order_changes() {
    let mut rng = fastrand::Rng::with_seed(9);
    for _ in 0..100 {
        let (manager, [f, g]) = (Manager::new(VARS), [rng.u64(..) & rng.u64(..), rng.u64(..)]);
        let (x, [mf, mg]) = (rng.usize(..VARS), [f, g].map(|table| manager.import(&bdd(table))));
        let (quantified, composed): (Variables, Composition) =
            ([Var::new(x)].into_iter().collect(), [(Var::new(x), mg.clone())].into_iter().collect());
        let values = |function: Function| table(|r| function.eval(|v| r >> v.index() & 1 == 1));
        for _ in 0..2 {
            assert_eq!(values(&mf ^ &mg), f ^ g);
            assert_eq!([mf.intersects(&mg), (&mf & &mg).intersects(&(&mf ^ &mg))], [f & g != 0, false]);
            let some = table(|r| bit(f & g, with(r, x, false)) || bit(f & g, with(r, x, true)));
            assert_eq!(values(mf.and_exists(&mg, &quantified)), some);
            assert_eq!(values(mf.compose(&composed)), table(|r| bit(f, with(r, x, bit(g, r)))));
            manager.add_variables(2);
            manager.reorder(1 << 20);
        }
    }
}

#[test]
fn a_manager_recovers_from_an_exponential_order() {
    let manager = Manager::new(160);
    let bit = |index: usize| manager.literal(Var::new(2 * index), true);
    let equal = run::with_fuel(50_000_000, || manager.all((0..40).map(|i| !(bit(i) ^ bit(40 + i)))));
    assert!(equal.unwrap().export().size() < 100_000);
}

#[test]
fn functions_from_different_homes_mix_and_hash_alike() {
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..50 {
        let [f, g] = [rng.u64(..) & rng.u64(..), rng.u64(..)];
        let (fixed, sifted) = (Manager::fixed(), Manager::new(VARS));
        let homes = |table: u64| [bdd(table), fixed.import(&bdd(table)), sifted.import(&bdd(table))];
        let (lefts, rights) = (homes(f), homes(g));
        sifted.add_variables(2);
        sifted.reorder(1 << 20);
        let mut results = crate::collections::Set::default();
        for left in &lefts {
            results.extend(rights.iter().map(|right| left.and_not(right)));
            assert_eq!(left.rename(|var| var.offset(1)), bdd(f).rename(|var| var.offset(1)));
            let sum = |var, [low, high, either]: [Function; 3]| Function::var(var).ite(&high, &low) | either;
            assert_eq!(left.cover(Function::constant, sum), bdd(f));
        }
        assert_eq!(Vec::from_iter(results), [bdd(f & !g)]);
    }
}

#[test]
fn variables_go_past_the_limit_of_the_library() {
    let mut rng = fastrand::Rng::with_seed(13);
    let spread = |table: u64| bdd(table).rename(|var| Var::new(30_000 * var.index()));
    for _ in 0..50 {
        let [f, g] = [rng.u64(..), rng.u64(..)];
        assert_eq!(spread(f) & !spread(g), spread(f & !g));
        // Only the variables that the library has are left, and the result is equal to one that it computed.
        let narrow = table(|row| bit(f, row % 8));
        let fixed = [3, 4, 5].map(|index| (Var::new(30_000 * index), false));
        assert_eq!(spread(f).restrict(&fixed), spread(narrow & g) | spread(narrow & !g));
    }
}
