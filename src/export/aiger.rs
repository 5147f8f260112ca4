//! The one-step encoding as a binary AIGER circuit.
//!
//! Each variable is an input and each bit a latch. One more latch says that a step
//! has passed, and another that some step broke a clause. The output is a last step
//! with nothing broken.

use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId, to_nnf};
use crate::lower::unfold;
use crate::sat::Lit;
use crate::transition::Step;

/// An AIGER literal: twice a node's number, plus 1 if negated.
#[derive(Clone, Copy)]
struct Wire(usize);

impl std::ops::Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        Wire(self.0 ^ 1)
    }
}

const TRUE: Wire = Wire(1);

struct Gates {
    nodes: usize,
    encoded: Vec<u8>,
}

impl Gates {
    fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().reduce(|left, right| self.and(left, right)).unwrap_or(TRUE)
    }

    fn and(&mut self, Wire(left): Wire, Wire(right): Wire) -> Wire {
        self.nodes += 1;
        for mut delta in [2 * self.nodes - left.max(right), left.abs_diff(right)] {
            while delta >= 0x80 {
                self.encoded.push(delta as u8 | 0x80);
                delta >>= 7;
            }
            self.encoded.push(delta as u8);
        }
        Wire(2 * self.nodes)
    }
}

pub fn write(mut formula: Formula, root: NodeId, budget: &Budget) -> Result<Vec<u8>, Reason> {
    let mut roots = [root];
    unfold(&mut formula, &mut roots, budget)?;
    let (nnf, root) = to_nnf(&formula, &roots, budget)?;
    let step = Step::encode_without_lookahead(&nnf, &[root], budget)?;
    let (inputs, latches) = (step.cnf.var_count(), step.bits.len() + 2);
    let input = |literal: Lit| Wire(2 * (1 + literal.index()) + usize::from(literal.is_negative()));
    let latch = |index: usize| Wire(2 * (1 + inputs + index));
    let (started, broken) = (latch(latches - 2), latch(latches - 1));

    let mut gates = Gates { nodes: inputs + latches, encoded: Vec::new() };
    let mut kept = vec![!broken, !gates.and(!started, !input(step.first))];
    kept.extend(step.cnf.iter().map(|clause| !gates.all(clause.iter().map(|&literal| !input(literal)))));
    kept.extend(step.bits.iter().enumerate().map(|(index, bit)| !gates.and(latch(index), !input(bit.now))));
    let intact = gates.all(kept);
    let output = gates.and(intact, input(step.last));

    let mut header = format!("aig {} {inputs} {latches} 1 {}\n", gates.nodes, gates.nodes - inputs - latches);
    let lines = step.bits.iter().map(|bit| input(bit.next)).chain([TRUE, !intact, output]);
    header.extend(lines.map(|Wire(wire)| format!("{wire}\n")));
    // The prefix keeps an atom's name apart from those that tools give the other signals.
    let symbols: String = step
        .atoms
        .iter()
        .map(|&(atom, variable)| format!("i{} atom:{}\n", variable.index(), formula.atoms.name(atom)))
        .collect();
    Ok([header.as_bytes(), &gates.encoded, symbols.as_bytes()].concat())
}
