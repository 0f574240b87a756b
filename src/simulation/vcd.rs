//! Traces as value change dumps, for waveform viewers.

use std::io;

use vcd::{ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use super::Trace;
use crate::export::names::{Names, restricted};
use crate::spec::Spec;
use crate::spec::ports::ports;

impl Trace {
    /// One step takes one nanosecond. Buses are vectors.
    pub fn to_vcd(&self, spec: &Spec) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.dump(spec, &mut Writer::new(&mut bytes)).expect("writing to memory cannot fail");
        bytes
    }

    fn dump(&self, spec: &Spec, writer: &mut Writer<impl io::Write>) -> io::Result<()> {
        let ports = ports(spec, &self.signals);
        let mut names = Names::new(|name| restricted(name, |c| c.is_ascii_graphic() && !"$[]\\".contains(c)));
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("system")?;
        let mut codes = Vec::new();
        for (port, name) in ports.iter().zip(names.all(&ports.iter().map(|port| port.name).collect::<Vec<_>>())) {
            let range = port.range().map(|(low, high)| ReferenceIndex::Range(high as i32, low as i32));
            codes.push(writer.add_var(VarType::Wire, port.signals.len() as u32, &name, range)?);
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        for step in 0..self.letters.len() {
            writer.timestamp(step as u64)?;
            for (port, &code) in ports.iter().zip(&codes) {
                let bits = |step| port.signals.iter().rev().map(move |signal| Value::from(self.value(step, *signal)));
                match port.low {
                    _ if step > 0 && bits(step).eq(bits(step - 1)) => {}
                    Some(_) => writer.change_vector(code, bits(step))?,
                    None => writer.change_scalar(code, self.value(step, port.signals[0]))?,
                }
            }
        }
        writer.timestamp(self.letters.len() as u64)
    }
}
