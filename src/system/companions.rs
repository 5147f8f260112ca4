//! The formulas that keep a queue honest.
//!
//! A demand may be made without need. A search could make many, so that a queue forgets the ones that count.
//! So a queue of the past records exactly where its operand held, and one of the future takes a demand only at a trigger.

use rustc_hash::FxHashMap;

use super::rewrite::Delay;
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op, Table, Tense};

/// Pairs of the operand of a long delay and its companion.
#[derive(Default)]
pub struct Companions {
    /// Into the past, the companion is the operand's negation.
    opposites: Vec<[NnfId; 2]>,
    /// Into the future, it holds wherever a trace has to rely on the delay.
    triggers: Vec<[NnfId; 2]>,
}

impl Companions {
    pub fn of(nnf: &mut Nnf, roots: &[NnfId], budget: &Budget) -> Result<Self, Reason> {
        let mut nodes = nnf.reachable(roots);
        let delays: Vec<Delay> = nodes.iter().filter_map(|&id| Delay::long(nnf, id)).collect();
        let recalled: Vec<NnfId> = delays.iter().filter(|delay| delay.steps < 0).map(|delay| delay.operand).collect();
        nodes = nnf.reachable(&[roots, &recalled].concat());
        let negations = nnf.negations(&nodes, budget)?;
        let opposites: Vec<[NnfId; 2]> = recalled
            .iter()
            .flat_map(|&operand| [[operand, negations[operand]], [negations[operand], operand]])
            .collect();
        let triggers = triggers(nnf, &[roots, opposites.as_flattened()].concat(), budget)?;
        Ok(Self { opposites, triggers })
    }

    pub fn nodes(&self) -> Vec<NnfId> {
        [self.opposites.as_flattened(), self.triggers.as_flattened()].concat()
    }

    pub fn rename(&mut self, images: &Table<NnfId>) {
        self.opposites.iter_mut().chain(&mut self.triggers).flatten().for_each(|node| *node = images[*node]);
    }

    /// The companions of the operand of a delay. At least one of them holds where it should.
    pub fn of_operand(&self, operand: NnfId, tense: Tense) -> Vec<NnfId> {
        let pairs = if tense == Tense::Past { &self.opposites } else { &self.triggers };
        let own: Vec<NnfId> = pairs.iter().filter(|pair| pair[0] == operand).map(|pair| pair[1]).collect();
        if own.is_empty() { vec![NnfId::TRUE] } else { own }
    }
}

/// The operand of each long delay into the future, with its trigger. In `G(!a | X[500] b)` that is `a`.
fn triggers(nnf: &mut Nnf, roots: &[NnfId], budget: &Budget) -> Result<Vec<[NnfId; 2]>, Reason> {
    let nodes = nnf.reachable(roots);
    let (negations, mut delays) = (nnf.negations(&nodes, budget)?, FxHashMap::default());
    let mut has_delay = nnf.table(false);
    for &id in &nodes {
        delays.extend(Delay::long(nnf, id).filter(|delay| delay.steps > 0).map(|delay| (id, delay.operand)));
        has_delay[id] = delays.contains_key(&id) || nnf.operands(id).iter().any(|&operand| has_delay[operand]);
    }
    let (mut reasons, mut triggers) = (nnf.table(Vec::new()), Vec::new());
    roots.iter().for_each(|&root| reasons[root].push(NnfId::TRUE));
    for &id in nodes.iter().rev().filter(|&&id| has_delay[id]) {
        let (is_needed, operands) = (nnf.make(Op::Or, &reasons[id]), nnf.operands(id).to_vec());
        triggers.extend(delays.get(&id).map(|&operand| [operand, is_needed]));
        let reason = match nnf.op(id) {
            Op::And => is_needed,
            Op::Or => {
                let others_fail = operands.iter().filter(|&&other| !has_delay[other]).map(|&other| negations[other]);
                nnf.make(Op::And, &others_fail.chain([is_needed]).collect::<Vec<_>>())
            }
            Op::Next | Op::WeakNext => nnf.make(Op::Previous, &[is_needed]),
            _ => NnfId::TRUE,
        };
        operands.into_iter().for_each(|operand| reasons[operand].push(reason));
    }
    Ok(triggers)
}
