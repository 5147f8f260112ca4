//! A guess for very many goals: a step for each in turn, with only the atoms that it names.
//!
//! A search would carry all the open goals through every step, which is quadratic.

use crate::answer::Claim;
use crate::formula::{AtomId, NnfId, Op};
use crate::search::NormalForm;
use crate::search::prepared::Prepared;
use crate::trace::Runs;

const FEWEST_GOALS: usize = 200;

pub fn search(prepared: &Prepared) -> Option<Claim> {
    let &NormalForm { ref nnf, root, .. } = prepared.normal_form?;
    let goals: Vec<NnfId> = nnf.flatten(Op::And, root).into_iter().filter_map(|id| nnf.eventually_body(id)).collect();
    let atom = |id| if let Op::Literal(atom, true) = nnf.op(id) { Some(atom) } else { None };
    let guess = (goals.len() >= FEWEST_GOALS).then(|| {
        let mut runs = Runs::default();
        for goal in goals {
            runs.push(1, &nnf.flatten(Op::And, goal).into_iter().filter_map(atom).collect::<Vec<AtomId>>());
        }
        runs
    });
    guess.filter(|runs| prepared.question.confirm(runs).is_ok()).map(Claim::Sat)
}
