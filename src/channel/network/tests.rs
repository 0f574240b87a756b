//! Routes on small architectures, and deliveries against the model checker.

use super::{Blocked, Constrained, Link, Network, Topology};
use crate::channel::{Clock, Fact, Promise};
use crate::circuit::{Circuit, compose};
use crate::ltl::{Formula, Signal};
use crate::spec::{Spec, parse_toml};
use crate::verify;

/// `source` reaches `sink` over two wires through `near`, and over one through `far` and `further`.
const DIAMOND: &str = "
inputs = ['a[4]', 'unread']
outputs = ['n[2]', 'm[2]', 'f', 'g', 'h']
process.source = { reads = ['a'], writes = ['n', 'f'] }
process.near = { reads = ['n'], writes = ['m'] }
process.far = { reads = ['f'], writes = ['g'] }
process.further = { reads = ['g'], writes = ['h'] }
process.sink = { reads = ['m', 'h'], writes = [] }
";

fn process(spec: &Spec, name: &str) -> usize {
    spec.processes.iter().position(|process| process.name == name).unwrap()
}

/// Delivers the first inputs as streams with these latencies, and has the model checker prove the copies.
fn streams(latencies: &[u32]) -> Result<(), Blocked> {
    let spec = parse_toml(DIAMOND, &[]).unwrap();
    let topology = Topology::new(&spec, Link::direct(&spec));
    let constrained = Constrained::default();
    let mut network = Network::new(&topology, &constrained, 100);
    let sink = process(&spec, "sink");
    let mut copies = Vec::new();
    let mut promised = Vec::new();
    for (input, &latency) in spec.inputs().into_iter().zip(latencies) {
        let fact = Fact::built(None, |circuit| circuit.input(input));
        let name = Signal(50 + input.0);
        copies.push((
            name,
            network.deliver(sink, &fact, Promise::Timed { clock: Clock::STREAM, offset: 0, latency }, None)?,
        ));
        promised.push(Formula::atom(input).iff(&Formula::atom(name).next(latency)).always());
    }
    let mut circuits: Vec<Circuit> = network.finish().0;
    circuits[sink].outputs.extend(copies);
    assert!(verify::holds(&compose(&circuits).unwrap(), &[], &promised).is_ok());
    Ok(())
}

#[test]
fn routes_are_the_shortest_and_run_along_the_wires() {
    let spec = parse_toml(DIAMOND, &[]).unwrap();
    let topology = Topology::new(&spec, Link::direct(&spec));
    let [source, near, far, further, sink] = ["source", "near", "far", "further", "sink"].map(|it| process(&spec, it));
    let route = topology.route(sink, Signal(0)).unwrap();
    assert_eq!((route.origin, route.via, route.hops), (source, near, 2));
    assert!(topology.knows(source, Signal(0)));
    assert!(topology.route(sink, Signal(4)).is_none());
    assert_eq!(topology.way_from(|it| it == far, sink), Some(vec![far, further, sink]));
    assert_eq!(topology.way_from(|it| it == sink, source), None);
}

#[test]
fn streams_fill_the_short_way_and_then_take_the_long_one_if_they_have_time() {
    assert_eq!(streams(&[2, 2]), Ok(()));
    assert_eq!(streams(&[2, 5, 3]), Ok(()));
    assert_eq!(streams(&[1]), Err(Blocked::NoRoom));
    assert_eq!(streams(&[2, 2, 2]), Err(Blocked::NoRoom));
    assert_eq!(streams(&[9, 9, 9, 9]), Err(Blocked::NoRoom));
}
