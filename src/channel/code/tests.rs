//! Each code against the model checker: any writer that keeps the code's guarantee delivers the promises.

use super::{Blocks, Code, Ports, Turn, codes};
use crate::channel::{Clock, Promise};
use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};
use crate::verify;

const PORTS: Ports = Ports { wire: Signal(0), data: Signal(1), beat: Signal(2) };
const INPUTS: [Signal; 2] = [Signal(3), Signal(4)];
const COPIES: [Signal; 2] = [Signal(5), Signal(6)];

/// The encoder and the decoders for as many facts as fit, with the wire between them left free. Also what they promise.
fn ends(code: &dyn Code, promise: Promise) -> (Circuit, Vec<Formula>) {
    let count = (0..INPUTS.len()).take_while(|taken| code.has_turn_for(promise, *taken)).count();
    let mut circuit = Circuit::default();
    let mut facts = Vec::new();
    let mut promised = Vec::new();
    for index in 0..count {
        let [input, copy] = [INPUTS[index], COPIES[index]].map(Formula::atom);
        let mut value = circuit.input(INPUTS[index]);
        promised.push(match promise {
            Promise::Rising => {
                let is_first = circuit.at_step(0);
                let at_first = circuit.and(is_first, value);
                value = circuit.so_far(at_first);
                input.iff(&copy.eventually())
            }
            Promise::Settling => Formula::all([false, true].map(|low| {
                let [input, copy] = [&input, &copy].map(|it| it.negated_if(low).always().eventually());
                input.implies(&copy)
            })),
            _ => Promise::notices_follow(&input, &copy),
        });
        facts.push((promise, value));
        let wire = circuit.input(PORTS.wire);
        let decoded = code.decode(&mut circuit, wire, promise, Turn { index, count });
        circuit.outputs.push((COPIES[index], decoded));
    }
    let data = code.encode(&mut circuit, &facts);
    let beat = code.blocks().map_or(Lit::TRUE, |blocks| Clock::Every(blocks.period).after(&mut circuit, blocks.start));
    circuit.outputs.extend([(PORTS.data, data), (PORTS.beat, beat)]);
    (circuit, promised)
}

#[test]
fn every_code_keeps_its_promises_and_needs_its_guarantee() {
    let mut checked = 0;
    for code in codes(1).iter().filter(|code| code.blocks().is_none_or(|blocks| blocks.period <= 2)) {
        for promise in [Promise::Rising, Promise::Settling, Promise::Notice] {
            if !code.has_turn_for(promise, 0) {
                continue;
            }
            let (circuit, promised) = ends(&**code, promise);
            // The readers of a plain wire take it to be low until its first turn.
            let is_plain = code.blocks() == Some(Blocks::plain(1));
            let assumed = [code.guarantee(PORTS), Formula::constant(is_plain).implies(&!Formula::atom(PORTS.wire))];
            assert!(verify::holds(&circuit, &assumed, &promised).is_ok(), "{} with {promise:?}", code.name());
            assert!(verify::holds(&circuit, &[], &promised).is_err(), "{} with {promise:?}", code.name());
            checked += 1;
        }
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn a_wire_that_is_driven_straight_keeps_the_guarantee() {
    for code in codes(1).iter().filter(|code| code.blocks().is_none_or(|blocks| blocks.period <= 2)) {
        let mut writer = Circuit::default();
        let data = writer.input(PORTS.data);
        let wire = code.drive(&mut writer, data);
        writer.outputs.push((PORTS.wire, wire));
        assert!(verify::holds(&writer, &[], &[code.guarantee(PORTS)]).is_ok(), "{}", code.name());
    }
}
