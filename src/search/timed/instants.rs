//! Refutes with instants that are integer unknowns plus constants.
//!
//! What must hold somewhere gets a new instant. What must hold throughout a range is demanded only at
//! those instants at which the current model breaks it, the oldest first. If it breaks none, it may fill in to a trace.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Timed;
use super::facts::{Clause, Facts};
use crate::answer::Claim;
use crate::formula::{Nnf, NnfId, Op, Window};
use crate::sat::{Differences, Lit, TimeId};
use crate::trace::Runs;

const MOST_INSTANTS: usize = 4000;
/// A round mends this many breaches, and more as the problem grows.
const FEWEST_MENDED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Instant {
    unknown: TimeId,
    offset: i64,
}

impl Instant {
    fn plus(self, steps: i64) -> Instant {
        Instant { offset: self.offset + steps, ..self }
    }
}

/// If `holds`, the formula holds at each step from `from` to `to` that exists.
#[derive(Clone, Copy)]
struct Obligation {
    holds: Lit,
    node: NnfId,
    from: Instant,
    to: Instant,
}

/// An atom and its negation, each with its instant and its fact.
type Clash = [(Instant, Lit); 2];

/// What the model says at one step.
#[derive(Default)]
struct Step {
    /// The oldest instant there, with its age.
    instant: Option<(usize, Instant)>,
    held: FxHashMap<NnfId, (Instant, Lit)>,
}

impl Step {
    /// Where the negation of this literal is held.
    fn opposite(&self, nnf: &Nnf, node: NnfId) -> Option<(Instant, Lit)> {
        let Op::Literal(atom, positive) = nnf.op(node) else { return None };
        self.held.get(&NnfId::literal(atom, !positive)).copied()
    }
}

struct Instants<'a> {
    nnf: &'a Nnf,
    /// Each says that a formula holds at an instant, which exists.
    facts: Facts<'a, (NnfId, Instant)>,
    defined: Vec<(NnfId, Instant, Lit)>,
    obligations: Vec<Obligation>,
    times: Differences,
    ages: FxHashMap<Instant, usize>,
    start: Instant,
    end: Instant,
}

pub async fn search(problem: &Timed<'_>) -> Option<Claim> {
    let mut times = Differences::default();
    let [start, end] = [(); 2].map(|()| Instant { unknown: times.add_unknown(), offset: 0 });
    let (defined, obligations, ages) = Default::default();
    let mut engine =
        Instants { nnf: problem.nnf, facts: Facts::new(problem.budget), defined, obligations, times, ages, start, end };
    let limit =
        if problem.is_limited { engine.in_order(end, start.plus(problem.max_length - 1)) } else { engine.facts.yes };
    for given in [engine.in_order(start, end), limit, engine.holds(problem.root, start)] {
        engine.facts.solver.add_clause([given]);
    }
    engine.meet(end);
    // With any preference at all, facts are false unless they are needed.
    engine.facts.solver.prefer(vec![engine.facts.yes]);
    while engine.ages.len() < MOST_INSTANTS {
        while let Some(((node, instant), holds)) = engine.facts.undefined().await {
            if engine.facts.is_full() || instant.offset.abs() > 1 << 60 {
                return None;
            }
            engine.define(node, instant, holds);
        }
        if !engine.facts.solver.solve_with(&mut engine.times, &[], u64::MAX).await? {
            return Some(Claim::Unsat);
        } else if !engine.refine().await {
            return engine.filled_in().into_iter().find(|runs| problem.question.confirm(runs).is_ok()).map(Claim::Sat);
        }
    }
    None
}

impl Instants<'_> {
    fn meet(&mut self, instant: Instant) {
        let age = self.ages.len();
        self.ages.entry(instant).or_insert(age);
    }

    fn holds(&mut self, node: NnfId, instant: Instant) -> Lit {
        if let Op::Constant(value) = self.nnf.op(node) {
            return self.facts.constant(value);
        }
        self.meet(instant);
        self.facts.of((node, instant))
    }

    /// Whether `early` is no later than `late`.
    fn in_order(&mut self, early: Instant, late: Instant) -> Lit {
        if early.unknown == late.unknown {
            return self.facts.constant(early.offset <= late.offset);
        }
        self.times.at_least(late.unknown, early.unknown, early.offset - late.offset, &mut self.facts.solver)
    }

    /// An instant from `from` to `to` that exists if `holds`.
    fn choose(&mut self, from: Instant, to: Instant, holds: Lit) -> Instant {
        let chosen = if from == to { from } else { Instant { unknown: self.times.add_unknown(), offset: 0 } };
        for (early, late) in [(from, chosen), (chosen, to), (self.start, chosen), (chosen, self.end)] {
            let in_order = self.in_order(early, late);
            self.facts.implies(holds, [in_order]);
        }
        chosen
    }

    fn owe(&mut self, node: NnfId, from: Instant, to: Instant, holds: Lit) {
        if node != NnfId::TRUE {
            [from, to].into_iter().for_each(|instant| self.meet(instant));
            self.obligations.push(Obligation { holds, node, from, to });
        }
    }

    fn define(&mut self, node: NnfId, now: Instant, holds: Lit) {
        let (nnf, op) = (self.nnf, self.nnf.op(node));
        self.defined.push((node, now, holds));
        let Window { first, last } = match op {
            Op::Literal(..) => return,
            Op::And | Op::Or => {
                let parts: Clause = nnf.operands(node).iter().map(|&part| self.holds(part, now)).collect();
                return if op == Op::Or {
                    self.facts.implies(holds, parts)
                } else {
                    parts.into_iter().for_each(|part| self.facts.implies(holds, [part]))
                };
            }
            Op::Next | Op::WeakNext => Window { first: 1, last: 1 },
            Op::Previous | Op::WeakPrevious => Window { first: -1, last: -1 },
            Op::Sometime(window) | Op::Throughout(window) => nnf.window(window),
            _ => return self.define_unbounded(node, now, holds),
        };
        if matches!(op, Op::Next | Op::Previous | Op::Sometime(_)) {
            let then = self.choose(now.plus(first), now.plus(last), holds);
            let there = self.holds(nnf.right(node), then);
            self.facts.implies(holds, [there]);
        } else {
            self.owe(nnf.right(node), now.plus(first), now.plus(last), holds);
        }
    }

    fn define_unbounded(&mut self, node: NnfId, now: Instant, holds: Lit) {
        let (op, f, g) = (self.nnf.op(node), self.nnf.left(node), self.nnf.right(node));
        let (edge, step) = if op.is_past() { (self.start, -1) } else { (self.end, 1) };
        let from_now_to = |far: Instant| if op.is_past() { (far, now) } else { (now, far) };
        let (from, to) = from_now_to(edge);
        if f == NnfId::FALSE {
            return self.owe(g, from, to, holds);
        }
        let then = self.choose(from, to, holds);
        let (kept, (from, to), clause) = if matches!(op, Op::Until | Op::Since) {
            (f, from_now_to(then.plus(-step)), [self.holds(g, then); 2])
        } else {
            let at_edge = if op.is_past() { self.in_order(then, edge) } else { self.in_order(edge, then) };
            (g, from_now_to(then), [at_edge, self.holds(f, then)])
        };
        self.facts.implies(holds, clause);
        self.owe(kept, from, to, holds);
    }

    fn value(&self, instant: Instant) -> i128 {
        self.times.value(instant.unknown) + i128::from(instant.offset)
    }

    /// Adds clauses that the model breaks, and says whether there were any.
    async fn refine(&mut self) -> bool {
        let (steps, clashes) = self.model();
        self.facts.solver.pace.spend(16 * self.defined.len()).await;
        let mut breaches = [Vec::new(), Vec::new()];
        for (index, obligation) in self.obligations.iter().enumerate() {
            if !clashes.is_empty() || !self.facts.solver.holds(obligation.holds) {
                continue;
            }
            let (from, to, skeleton) =
                (self.value(obligation.from), self.value(obligation.to), skeleton(self.nnf, obligation.node));
            for (&value, step) in steps.range(from..to.max(from - 1) + 1) {
                self.facts.solver.pace.spend(8 * skeleton.len()).await;
                if seems_to_hold(self.nnf, &skeleton, step) {
                    continue;
                }
                // Instants may share a step by chance, so the one that is to blame comes before the oldest.
                let opposed = skeleton.iter().find_map(|&id| step.opposite(self.nnf, id)).map(|(instant, _)| instant);
                let end = [(from, obligation.from), (to, obligation.to)]
                    .into_iter()
                    .find(|&(at, _)| at == value)
                    .map(|(_, end)| end);
                let instant = opposed.or(end).unwrap_or(step.instant.expect("a step is made for an instant").1);
                breaches[usize::from(opposed.is_none())].push((
                    self.ages[&instant].max(self.ages[&obligation.from]),
                    index,
                    instant,
                ));
            }
        }
        breaches.iter_mut().for_each(|kind| kind.sort_by_key(|&(age, index, _)| (age, index)));
        // An obligation that no atom opposes may be broken at every instant, and mending it makes new ones, so it goes slower.
        let quotas = [8, 64].map(|share| FEWEST_MENDED + self.ages.len() / share);
        let mended: Vec<_> = breaches.iter().zip(quotas).flat_map(|(kind, quota)| kind.iter().take(quota)).collect();
        for &&(_, index, instant) in &mended {
            let Obligation { holds, node, from, to } = self.obligations[index];
            let inside = [(from, instant), (instant, to), (self.start, instant), (instant, self.end)];
            let (inside, there) = (inside.map(|(early, late)| self.in_order(early, late)), self.holds(node, instant));
            self.facts.implies(holds, inside.map(|inside| !inside).into_iter().chain([there]));
        }
        for &[(one, one_holds), (other, other_holds)] in &clashes {
            let apart = [!self.in_order(one, other), !self.in_order(other, one)];
            self.facts.implies(one_holds, [!other_holds, apart[0], apart[1]]);
        }
        !mended.is_empty() || !clashes.is_empty()
    }

    /// Guesses at a trace: between the instants nothing holds, or all stays as it was.
    fn filled_in(&self) -> [Runs; 2] {
        let (steps, _) = self.model();
        let atom = |&node: &NnfId| if let Op::Literal(atom, true) = self.nnf.op(node) { Some(atom) } else { None };
        [false, true].map(|stays| {
            let (mut runs, mut atoms) = (Runs::default(), Vec::new());
            for (&value, step) in &steps {
                runs.push(
                    u64::try_from(value).unwrap_or(u64::MAX).saturating_sub(runs.length()),
                    if stays { &atoms } else { &[] },
                );
                atoms = step.held.keys().filter_map(atom).collect();
                atoms.sort_unstable();
                runs.push(1, &atoms);
            }
            runs
        })
    }

    /// The steps that the model speaks of, and the pairs of instants that share one but differ in an atom.
    fn model(&self) -> (BTreeMap<i128, Step>, Vec<Clash>) {
        let (mut steps, mut clashes) = (BTreeMap::<i128, Step>::new(), Vec::new());
        let facts = self.defined.iter().filter(|&&(.., holds)| self.facts.solver.holds(holds));
        let ends = self
            .obligations
            .iter()
            .filter(|obligation| self.facts.solver.holds(obligation.holds))
            .flat_map(|obligation| [obligation.from, obligation.to]);
        for instant in facts.clone().map(|&(_, instant, _)| instant).chain(ends).chain([self.end]) {
            if (0..=self.value(self.end)).contains(&self.value(instant)) {
                let (oldest, age) = (&mut steps.entry(self.value(instant)).or_default().instant, self.ages[&instant]);
                *oldest = oldest.filter(|&(other, _)| other < age).or(Some((age, instant)));
            }
        }
        for &(node, instant, holds) in facts {
            let Some(step) = steps.get_mut(&self.value(instant)) else { continue };
            step.held.entry(node).or_insert((instant, holds));
            clashes.extend(step.opposite(self.nnf, node).map(|other| [(instant, holds), other]));
        }
        (steps, clashes)
    }
}

/// The nodes of the formula that lie under no temporal operator, operands first.
fn skeleton(nnf: &Nnf, root: NnfId) -> Vec<NnfId> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
    while let Some(id) = pending.pop() {
        if seen.insert(id) && !nnf.op(id).is_temporal() {
            pending.extend(nnf.operands(id));
        }
    }
    let mut nodes: Vec<NnfId> = seen.into_iter().collect();
    nodes.sort_unstable();
    nodes
}

/// Whether the formula holds at the step if all that the model leaves open there is false.
fn seems_to_hold(nnf: &Nnf, skeleton: &[NnfId], step: &Step) -> bool {
    let mut values = Vec::with_capacity(skeleton.len());
    for &id in skeleton {
        let mut parts =
            nnf.operands(id).iter().map(|part| skeleton.binary_search(part).is_ok_and(|index| values[index]));
        let value = step.held.contains_key(&id)
            || match nnf.op(id) {
                Op::Literal(atom, false) => !step.held.contains_key(&NnfId::literal(atom, true)),
                Op::And => parts.all(|part| part),
                Op::Or => parts.any(|part| part),
                _ => false,
            };
        values.push(value);
    }
    values.last() == Some(&true)
}
