//! Which guarantees the proof of a loss rests on.

use std::collections::BTreeSet;

use super::board::{Board, ConjunctId};
use super::logic::{Effort, Expr, Solver};
use super::monitor;
use super::price::{Entry, core_against};
use super::referee::Loss;
use crate::budget::Reason;
use crate::specification::Name;

/// Conditions that a proof may use, with those that it has used first.
struct Premises<Id> {
    used: Vec<(Id, Expr)>,
    unused: Vec<(Id, Expr)>,
}

impl<Id> Premises<Id> {
    fn new(all: impl IntoIterator<Item = (Id, Expr)>) -> Self {
        Self { used: Vec::new(), unused: all.into_iter().collect() }
    }

    fn note(&mut self, is_used: impl Fn(Expr) -> bool) {
        self.used.extend(self.unused.extract_if(.., |premise| is_used(premise.1)));
    }
}

fn exprs<Id>(premises: &[(Id, Expr)]) -> Vec<Expr> {
    premises.iter().map(|premise| premise.1).collect()
}

impl Board<'_> {
    /// For each output of the loss, its guarantees that do not speak of that one. The fewest come first.
    pub fn less_one_output(&mut self, loss: &Loss) -> Vec<(Name, Vec<ConjunctId>)> {
        let rules = self.rules(&loss.conjuncts);
        let without = |output: Name| {
            let speaks_of_it = |conjunct: &ConjunctId| {
                rules.iter().any(|rule| rule.conjunct == *conjunct && rule.names.contains(&output))
            };
            (output, loss.conjuncts.iter().copied().filter(|conjunct| !speaks_of_it(conjunct)).collect::<Vec<_>>())
        };
        let mut subsets: Vec<_> = self.outputs(&rules).into_iter().map(without).collect();
        subsets.sort_by_key(|(_, conjuncts)| conjuncts.len());
        subsets
    }

    /// Those that the lemmas behind the start, or behind the event, need, and the clauses of the invariant which those need.
    /// It is a guess at a smaller loss, since it leaves out promises and why the inputs are legal.
    pub fn blamed(&mut self, loss: &Loss, effort: Effort) -> Result<Vec<ConjunctId>, Reason> {
        let (arena, lemmas, logic) = (&loss.solution.arena, &loss.solution.lemmas, &mut self.logic);
        let mut step = monitor::step(&self.monitor.memories);
        // For each lemma, that the step neither starts nor ends in it.
        let mut avoids: Vec<Expr> = Vec::new();
        for lemma in lemmas {
            let now = logic.and(lemma.cube.iter().copied());
            let next = step.expr(logic, now);
            avoids.push(logic.and([!now, !next]));
        }
        let own = self.monitor.signals.iter().filter(|signal| arena.outputs.contains(&signal.variables[0]));
        let is_played = logic.and(own.map(|signal| signal.domain).chain([arena.legal, !arena.excused]));
        let mut solver = Solver::new(logic, [is_played], effort);
        let mut guarantees =
            Premises::new(loss.conjuncts.iter().map(|&conjunct| (conjunct, self.monitor.watches[conjunct.0].kept)));
        let mut clauses =
            Premises::new(logic.conjuncts(loss.solution.invariant).into_iter().map(|clause| ((), clause)));
        let mut unproved = BTreeSet::new();
        if let Some(Entry { event, .. }) = loss.entry {
            let premises = [exprs(&guarantees.unused), exprs(&clauses.unused), avoids.clone()].concat();
            let Some(core) = core_against(event, is_played, &premises, &self.monitor, logic, effort)? else {
                return Ok(loss.conjuncts.clone());
            };
            guarantees.note(|premise| core.contains(&premise));
            clauses.note(|premise| core.contains(&premise));
            unproved.extend((0..avoids.len()).filter(|&lemma| core.contains(&avoids[lemma])));
        } else {
            unproved.insert(lemmas.len() - 1);
        }
        let mut proved_clauses = 0;
        let mut is_proved = vec![false; lemmas.len()];
        loop {
            let (denial, earlier) = match (unproved.pop_last(), clauses.used.get(proved_clauses)) {
                (Some(index), _) => {
                    let lemma = &lemmas[index];
                    is_proved[index] = true;
                    let is_peer = |&other: &usize| {
                        lemma.shares.is_some() && lemmas[other].shares == lemma.shares && !is_proved[other]
                    };
                    unproved.extend((0..lemmas.len()).filter(is_peer));
                    (
                        [&lemma.cube[..], &lemma.inputs, &[!lemma.advances(arena, &mut step, logic)]].concat(),
                        &avoids[..index],
                    )
                }
                (None, Some(&((), clause))) => {
                    proved_clauses += 1;
                    (vec![!step.expr(logic, clause)], &[][..])
                }
                (None, None) => return Ok(guarantees.used.into_iter().map(|premise| premise.0).collect()),
            };
            // What is assumed first is blamed first.
            let assumed = [
                denial,
                exprs(&guarantees.used),
                exprs(&clauses.used),
                earlier.to_vec(),
                exprs(&guarantees.unused),
                exprs(&clauses.unused),
            ];
            if solver.solve(logic, &assumed.concat())? {
                return Ok(loss.conjuncts.clone());
            }
            guarantees.note(|premise| solver.blames(premise));
            clauses.note(|premise| solver.blames(premise));
            unproved.extend((0..earlier.len()).filter(|&index| !is_proved[index] && solver.blames(avoids[index])));
        }
    }
}
