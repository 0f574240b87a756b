//! Correct designs of any size, built without the engines: flags that share a wire in time slots.

use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;
use crate::spec::{Spec, parse_toml};

pub type Design = (Spec, Vec<Circuit>);

/// A game in which `sender` sees `a`, and `receiver` sees `b` and the wire `c`.
fn game(n: usize, guarantees: &str) -> Spec {
    let text = format!(
        r#"inputs = ["a[n]", "b[n]"]
           outputs = ["c", "out[n]"]
           guarantees = [{guarantees}]
           parameters.n = {n}
           process.sender = {{ reads = ["a"], writes = ["c"] }}
           process.receiver = {{ reads = ["b", "c"], writes = ["out"] }}"#
    );
    parse_toml(&text, &[]).unwrap()
}

fn bus(spec: &Spec, name: &str) -> Vec<Signal> {
    let on_bus = |signal: &Signal| spec.signals[signal.index()].bus.as_ref().is_some_and(|(bus, _)| bus == name);
    (0..spec.signals.len() as u32).map(Signal).filter(on_bus).collect()
}

fn slots(circuit: &mut Circuit, count: usize) -> Vec<Lit> {
    let bits = circuit.counter(count as u64 - 1, true);
    (0..count as u64).map(|slot| circuit.equals(&bits, slot)).collect()
}

/// `flags` gets `a` and gives what is sent in turn. `strategy` gets `b`, the slots and the wire, and gives the first of `out`.
fn design(
    spec: Spec,
    flags: impl Fn(&mut Circuit, &[Lit]) -> Vec<Lit>,
    strategy: impl Fn(&mut Circuit, &[Lit], &[Lit], Lit) -> Vec<Lit>,
) -> Design {
    let (mut sender, mut receiver, wire) = (Circuit::default(), Circuit::default(), spec.processes[0].writes[0]);
    let a: Vec<Lit> = bus(&spec, "a").into_iter().map(|signal| sender.input(signal)).collect();
    let flags = flags(&mut sender, &a);
    let turns: Vec<Lit> = slots(&mut sender, flags.len()).iter().zip(&flags).map(|(s, f)| sender.and(*s, *f)).collect();
    let sent = sender.any(turns);
    sender.outputs = vec![(wire, sender.delayed(sent, 1))];
    let b: Vec<Lit> = bus(&spec, "b").into_iter().map(|signal| receiver.input(signal)).collect();
    let (mut slots, wire) = (slots(&mut receiver, flags.len()), receiver.input(wire));
    slots.rotate_left(1);
    let mut outs = strategy(&mut receiver, &b, &slots, wire).into_iter();
    for signal in bus(&spec, "out") {
        let out = receiver.delayed(outs.next().unwrap_or(Lit::FALSE), 1);
        receiver.outputs.push((signal, out));
    }
    (spec, vec![sender, receiver])
}

fn so_far(circuit: &mut Circuit, lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|lit| circuit.so_far(*lit)).collect()
}

fn first(circuit: &mut Circuit, lits: &[Lit]) -> Vec<Lit> {
    let now = circuit.at_step(0);
    lits.iter().map(|lit| circuit.held(now, *lit)).collect()
}

fn held(circuit: &mut Circuit, slots: &[Lit], wire: Lit) -> Vec<Lit> {
    slots.iter().map(|slot| circuit.held(*slot, wire)).collect()
}

pub fn send_all(n: usize) -> Design {
    design(game(n, r#""&&[0 <= i < n] (F a[i] <-> F out[i])""#), so_far, |c, _, slots, wire| held(c, slots, wire))
}

pub fn stabilise(n: usize) -> Design {
    let spec = game(n, r#""&&[0 <= i < n] (F G a[i] -> F G out[i])""#);
    design(spec, |_, a| a.to_vec(), |c, _, slots, wire| held(c, slots, wire))
}

pub fn eventual_commit(n: usize) -> Design {
    let all_seen = |c: &mut Circuit, lits: &[Lit]| {
        let seen = so_far(c, lits);
        vec![c.all(seen)]
    };
    design(game(n, r#""(&&[0 <= i < n] (F a[i] && F b[i])) <-> F out[0]""#), all_seen, |c, b, _, wire| {
        let own = all_seen(c, b)[0];
        vec![c.and(own, wire)]
    })
}

pub fn quorum(n: usize) -> Design {
    let spec = game(n, r#""(||[0 <= i < n, i < j < n] (F a[i] && F a[j])) <-> F out[0]""#);
    design(spec, so_far, |c, _, slots, wire| {
        let (mut one, mut two) = (Lit::FALSE, Lit::FALSE);
        for flag in held(c, slots, wire) {
            (one, two) = (c.or(one, flag), c.ite(flag, one, two));
        }
        vec![two]
    })
}

pub fn equality(n: usize) -> Design {
    let both_ways = |c: &mut Circuit, a: &[Lit]| first(c, a).into_iter().flat_map(|bit| [bit, !bit]).collect();
    design(game(n, r#""(&&[0 <= i < n] (a[i] <-> b[i])) <-> F out[0]""#), both_ways, |c, b, slots, wire| {
        let (copies, own) = (held(c, slots, wire), first(c, b));
        let equal: Vec<Lit> =
            own.iter().zip(copies.chunks(2)).map(|(own, copy)| c.ite(*own, copy[0], copy[1])).collect();
        vec![c.all(equal)]
    })
}

pub fn deadline(n: usize) -> Design {
    design(game(n, r#""&&[0 <= i < n] (a[i] <-> X[n + 1] out[i])""#), first, |c, _, slots, wire| held(c, slots, wire))
}

pub fn delay(n: usize) -> Design {
    let spec = game(n, r#""G (a[0] <-> X[n + 2] out[0])""#);
    design(spec, |_, a| vec![a[0]], |c, _, _, wire| vec![c.delayed(wire, n)])
}

pub fn arbiter(n: usize) -> Design {
    let guarantees = r#""G &&[0 <= i < n, i < j < n] !(out[i] && out[j])", "&&[0 <= i < n] G (a[i] -> F out[i])",
        "&&[0 <= i < n] (!out[i] W a[i])", "&&[0 <= i < n] (F G !a[i] -> F G !out[i])""#;
    let pending = |c: &mut Circuit, a: &[Lit]| {
        let slots = slots(c, a.len());
        let until_sent = |(slot, request): (Lit, &Lit)| {
            let waiting = c.latch(false);
            let pending = c.or(waiting, *request);
            let still = c.and(pending, !slot);
            c.set_next(waiting, still);
            pending
        };
        slots.into_iter().zip(a).map(until_sent).collect()
    };
    design(game(n, guarantees), pending, |c, _, slots, wire| slots.iter().map(|slot| c.and(*slot, wire)).collect())
}

pub const ALL: [fn(usize) -> Design; 8] =
    [send_all, stabilise, eventual_commit, quorum, equality, deadline, delay, arbiter];
