//! Every operation against truth tables. Results are compared with `==`, so this tests canonical form too.

use super::{Bdd, Function, Manager, Var};
use crate::run;

const VARS: usize = 6;

fn bit(table: u64, row: usize) -> bool {
    table >> row & 1 == 1
}

fn table(value: impl Fn(usize) -> bool) -> u64 {
    (0..64).map(|row| u64::from(value(row)) << row).sum()
}

fn bdd(table: u64) -> Bdd {
    let minterm = |row: usize| Bdd::cube((0..VARS).map(|v| (Var::new(v), row >> v & 1 == 1)));
    Bdd::any((0..64).filter(|row| bit(table, *row)).map(minterm))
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
        assert!(Bdd::cube(bf.pick().unwrap()).is_subset_of(&bf));
    }
}

#[test]
fn one_exponential_operation_is_stopped_halfway() {
    let pairs = |range: std::ops::Range<usize>| {
        Bdd::all(range.map(|i| Bdd::var(Var::new(i)).iff(&Bdd::var(Var::new(100 + i)))))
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
        let (quantified, composed) =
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
