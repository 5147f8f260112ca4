//! Builds the clauses for one step.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::lookahead::{Premise, Scope, add_lookahead};
use super::step::{Bit, Burden, Step};
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op};
use crate::sat::{Clausifier, CnfFormula, Lit};

impl Step {
    /// Encodes the conjunction of `fixed` and of those `selectable` formulas whose selectors are assumed.
    pub fn encode(nnf: &Nnf, fixed: &[NnfId], selectable: &[NnfId], budget: &Budget) -> Result<Step, Reason> {
        Self::encode_with_probes(nnf, fixed, selectable, &[], budget)
    }

    /// Each of `probes` gets a literal that implies it.
    pub fn encode_with_probes(
        nnf: &Nnf,
        fixed: &[NnfId],
        selectable: &[NnfId],
        probes: &[NnfId],
        budget: &Budget,
    ) -> Result<Step, Reason> {
        let (mut step, premises) = Self::encode_with_premises(nnf, fixed, selectable, probes, budget)?;
        step.cnf = add_lookahead(step.cnf, nnf, &premises, budget)?;
        step.size = literal_count(&step.cnf);
        Ok(step)
    }

    /// The transition system alone, without the clauses that only help a search.
    pub fn encode_without_lookahead(nnf: &Nnf, roots: &[NnfId], budget: &Budget) -> Result<Step, Reason> {
        Ok(Self::encode_with_premises(nnf, roots, &[], &[], budget)?.0)
    }

    fn encode_with_premises(
        nnf: &Nnf,
        fixed: &[NnfId],
        selectable: &[NnfId],
        probes: &[NnfId],
        budget: &Budget,
    ) -> Result<(Step, Vec<Premise>), Reason> {
        let mut clauses = Clausifier::new(nnf, &[fixed, selectable, probes, probes].concat());
        let selectors: Vec<Lit> = selectable.iter().map(|_| clauses.fresh()).collect();
        let (first, last) = (clauses.fresh(), clauses.fresh());
        let (owed, past, goals, premises) = Default::default();
        let mut encoder = Encoder { nnf, clauses, first, last, owed, past, goals, premises };
        encoder.assert(fixed, None);
        for (&formula, &selector) in selectable.iter().zip(&selectors) {
            encoder.assert(&[formula], Some(selector));
        }
        let probes = probes.iter().map(|&probe| encoder.clauses.literal(probe)).collect();
        for defined in 0.. {
            budget.check_at(defined)?;
            encoder.clauses.flush(budget)?;
            let Some((node, literal)) = encoder.clauses.undefined.pop() else { break };
            encoder.define(node, literal);
        }
        Ok(encoder.finish(&selectors, probes))
    }
}

fn literal_count(cnf: &CnfFormula) -> usize {
    cnf.iter().map(<[Lit]>::len).sum()
}

/// A formula that a step can leave to the next one.
struct Owed {
    now: Lit,
    weak: Option<Lit>,
    strong: Option<Lit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strength {
    Weak,
    Strong,
}

struct Encoder<'a> {
    nnf: &'a Nnf,
    clauses: Clausifier<'a>,
    first: Lit,
    last: Lit,
    owed: BTreeMap<NnfId, Owed>,
    past: Vec<(Bit, Burden)>,
    goals: Vec<(NnfId, Lit)>,
    /// What holds from the next step on, if there is one.
    premises: Vec<Premise>,
}

impl Encoder<'_> {
    /// The body of a top-level `G` becomes plain clauses, and so needs no bit.
    fn assert(&mut self, formulas: &[NnfId], selector: Option<Lit>) {
        let mut pending: Vec<(NnfId, Scope)> = formulas.iter().rev().map(|&id| (id, Scope::FirstStep)).collect();
        let mut seen = FxHashSet::default();
        while let Some((id, scope)) = pending.pop() {
            if !seen.insert((id, scope)) {
                continue;
            }
            if let Some(body) = self.nnf.always_body(id) {
                pending.push((body, Scope::EveryStep));
            } else if self.nnf.op(id) == Op::And && !self.nnf.is_propositional(id) {
                pending.extend(self.nnf.operands(id).iter().rev().map(|&conjunct| (conjunct, scope)));
            } else {
                let conditions = selector.into_iter().chain((scope == Scope::FirstStep).then_some(self.first));
                let unless: smallvec::SmallVec<[Lit; 2]> = conditions.map(|condition| !condition).collect();
                self.clauses.require(&unless, id);
                if scope == Scope::EveryStep {
                    self.premises.push(Premise {
                        formula: id,
                        scope,
                        unless: unless.into_iter().chain([self.last]).collect(),
                    });
                }
                if self.nnf.op(id) == Op::Until && selector.is_none() {
                    self.goals.push((id, self.clauses.literal(self.nnf.right(id))));
                }
            }
        }
    }

    /// Adds the clauses by which `holds` implies the temporal formula `node`.
    fn define(&mut self, node: NnfId, holds: Lit) {
        let (g, h) = (self.nnf.left(node), self.nnf.right(node));
        match self.nnf.op(node) {
            Op::Next if h == NnfId::TRUE => self.clauses.add_clause(&[!holds, !self.last]),
            Op::WeakNext if h == NnfId::FALSE => self.clauses.add_clause(&[!holds, self.last]),
            op @ (Op::Next | Op::WeakNext) => {
                let strength = if op == Op::Next { Strength::Strong } else { Strength::Weak };
                let later = self.leave_to_next(h, strength, Some(holds));
                if later != holds {
                    self.clauses.add_clause(&[!holds, later]);
                }
            }
            Op::Until => {
                let later = self.leave_to_next(node, Strength::Strong, None);
                self.until(holds, g, h, later);
            }
            Op::Release => {
                let later = self.leave_to_next(node, Strength::Weak, None);
                self.release(holds, g, h, later);
            }
            Op::Previous | Op::WeakPrevious => self.look_back(node, h, holds),
            op @ (Op::Since | Op::Trigger) => {
                let earlier = self.clauses.fresh();
                self.look_back(node, node, earlier);
                if op == Op::Since { self.until(holds, g, h, earlier) } else { self.release(holds, g, h, earlier) }
            }
            _ => unreachable!("the clausifier defines the other nodes"),
        }
    }

    /// `holds -> h | g & adjacent`
    fn until(&mut self, holds: Lit, g: NnfId, h: NnfId, adjacent: Lit) {
        let goal = self.clauses.literal(h);
        self.clauses.require(&[!holds, goal], g);
        self.clauses.add_clause(&[!holds, goal, adjacent]);
    }

    /// `holds -> h & (g | adjacent)`
    fn release(&mut self, holds: Lit, g: NnfId, h: NnfId, adjacent: Lit) {
        self.clauses.require(&[!holds], h);
        self.clauses.require(&[!holds, adjacent], g);
    }

    /// A literal by which the next step owes `formula`. A new one is `spare`, if that is given.
    fn leave_to_next(&mut self, formula: NnfId, strength: Strength, spare: Option<Lit>) -> Lit {
        let now = self.clauses.literal(formula);
        let owed = self.owed.entry(formula).or_insert(Owed { now, weak: None, strong: None });
        let slot = if strength == Strength::Strong { &mut owed.strong } else { &mut owed.weak };
        *slot.get_or_insert_with(|| spare.unwrap_or_else(|| self.clauses.fresh()))
    }

    /// Makes `found` imply that `sought` held at the step before. The burden is that it did not.
    fn look_back(&mut self, operator: NnfId, sought: NnfId, found: Lit) {
        let missing = self.clauses.fresh();
        self.clauses.require(&[missing], sought);
        if !self.nnf.op(operator).holds_before_start() {
            self.clauses.add_clause(&[!self.first, !found]);
        }
        self.past.push((Bit { now: !found, next: missing, strong: false }, Burden::NotFound(operator)));
    }

    fn finish(mut self, selectors: &[Lit], probes: Vec<Lit>) -> (Step, Vec<Premise>) {
        let mut bits: Vec<Bit> =
            selectors.iter().map(|&literal| Bit { now: literal, next: literal, strong: false }).collect();
        let (mut untils, mut others) = (Vec::new(), Vec::new());
        for (&formula, &Owed { now, weak, strong }) in self.owed.iter().rev() {
            if let Some(strong) = strong {
                self.clauses.add_clause(&[!strong, !self.last]);
            }
            if let (Some(strong), Some(weak)) = (strong, weak) {
                self.clauses.add_clause(&[!strong, weak]);
            }
            let bit = Bit { now, next: weak.or(strong).expect("it is owed in some way"), strong: weak.is_none() };
            let unless = [!bit.next].into_iter().chain(weak.map(|_| self.last)).collect();
            self.premises.push(Premise { formula, scope: Scope::FirstStep, unless });
            if self.nnf.op(formula) == Op::Until { &mut untils } else { &mut others }
                .push((bit, Burden::Owed(formula)));
        }
        let (changing, burdens): (Vec<Bit>, _) = untils.into_iter().chain(others).chain(self.past).unzip();
        bits.extend(changing);
        let Clausifier { cnf, mut atoms, .. } = self.clauses;

        atoms.sort_unstable();
        let size = literal_count(&cnf);
        let step = Step {
            cnf,
            first: self.first,
            last: self.last,
            atoms,
            bits,
            burdens,
            selector_count: selectors.len(),
            goals: self.goals,
            probes,
            size,
        };
        (step, self.premises)
    }
}
