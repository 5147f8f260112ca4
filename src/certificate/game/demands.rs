//! The law of `owed`: what a conjunct and its open demands ask of this step, and of the next.

use std::collections::{BTreeMap, HashMap, HashSet};

use varisat::Lit;

use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::certificate::laws::circuit::{Circuit, Sum, count, plus_one};
use crate::certificate::laws::document::{Age, Clause, Document, State};
use crate::certificate::laws::operator::without_negations;
use crate::certificate::laws::step::{Step, Value};
use crate::certificate::laws::values::Moment;
use crate::formula::{Binary, Bounds, Node, NodeId, Signed, Tense, Unary};

/// A disjunction with more clauses, or a clause with more members, is not followed.
const MOST_CLAUSES: usize = 1 << 16;
const MOST_MEMBERS: usize = 64;

/// What a step does to one conjunct.
#[derive(Clone)]
pub struct Verdicts {
    pub is_broken: Lit,
    /// It makes a demand that the declared state does not follow.
    pub is_in_doubt: Lit,
    pub leaves_pending: Lit,
    pub leaves_promise: Lit,
}

/// One conjunct of an expansion.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    /// That the step is not taken.
    Broken,
    Next {
        clause: Clause,
        clock: Clock,
    },
    Unfollowed,
}

/// Where the timed members of a clause get their age from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Clock {
    Absent,
    Starting,
    Running,
}

/// Each demand with the condition under which it is made.
type Expansion = BTreeMap<Demand, Lit>;

/// A future operator other than a plain next. `kept` and `goal` have the sign that it gives them.
struct Operator {
    /// Whether it is `goal | (kept & itself next)`, and not `goal & (kept | itself next)`.
    waits: bool,
    is_strong: bool,
    kept: Option<Signed>,
    goal: Signed,
    bounds: Bounds,
}

pub struct Demands<'a> {
    step: &'a mut Step,
    circuit: &'a mut Circuit,
    /// The formulas that some declared clause times by its clock. The others count their steps.
    timed: HashSet<NodeId>,
    expansions: HashMap<Signed, Expansion>,
}

impl<'a> Demands<'a> {
    /// Gives each `owed` its law, and each conjunct of the contract its verdicts.
    pub fn follow(
        step: &'a mut Step,
        conjuncts: &[NodeId],
        document: &Document,
        circuit: &'a mut Circuit,
        budget: &Budget,
    ) -> Result<Vec<Verdicts>, CertificateError> {
        let mut owed: HashMap<NodeId, Vec<&Clause>> =
            conjuncts.iter().map(|&conjunct| (conjunct, Vec::new())).collect();
        let (mut nodes, mut timed) = (step.formula.reachable(conjuncts), HashSet::new());
        for place in 0..nodes.len() {
            nodes.extend(
                (step.formula.node(nodes[place]).tense() == Some(Tense::Future))
                    .then(|| step.formula.rebased(nodes[place])),
            );
        }
        nodes.sort_unstable();
        nodes.dedup();
        for (line, state) in document.states() {
            let State::Owed { conjunct, clause } = state else { continue };
            let is_known = clause.members.iter().all(|((node, _), _)| nodes.binary_search(node).is_ok());
            let own = owed.get_mut(conjunct).filter(|own| is_known && !own.contains(&clause));
            own.ok_or(CertificateError::Invalid { line, cause: "this is no new demand of a conjunct of the input" })?
                .push(clause);
            timed.extend(clause.members.iter().filter(|(_, age)| age.is_none()).map(|((node, _), _)| *node));
        }
        let mut demands = Self { step, circuit, timed, expansions: HashMap::new() };
        for signed in nodes.into_iter().flat_map(|node| [(node, true), (node, false)]) {
            if demands.step.truth(signed).is_none() {
                budget.check()?;
                let expansion = demands.expand(signed, &count(0));
                demands.expansions.insert(signed, expansion);
            }
        }
        conjuncts
            .iter()
            .map(|conjunct| budget.check().map(|()| demands.verdicts(*conjunct, &owed[conjunct])))
            .collect::<Result<_, _>>()
            .map_err(Into::into)
    }

    fn verdicts(&mut self, conjunct: NodeId, clauses: &[&Clause]) -> Verdicts {
        let state = |clause: &Clause| State::Owed { conjunct, clause: clause.clone() };
        let (last, started) =
            (self.step.formula.last(), self.step.value(&State::Started(Tense::Past), Moment::Now).bit());
        let (root, when) = match self.step.formula.node(conjunct) {
            Node::Unary(Unary::Always, body) => (body, self.circuit.constant(true)),
            Node::Binary(Binary::Release, end, body) if end == last => (body, self.circuit.constant(true)),
            _ => (conjunct, !started),
        };
        let mut sources = vec![(when, count(0), self.fresh((root, true)))];
        for &clause in clauses {
            let (is_open, clock) = match self.step.value(&state(clause), Moment::Now) {
                Value::Bit(bit) => (bit, count(0)),
                Value::Number(cases) => (self.is_open(clause, &cases[0].1), cases[0].1.clone()),
            };
            let mut all = self.now(self.circuit.constant(false));
            for &(member, age) in &clause.members {
                let expansion = if age == Some(0) {
                    self.fresh(member)
                } else {
                    self.expand(member, &age.map_or(clock.clone(), count))
                };
                all = self.or(&all, &expansion);
            }
            sources.push((is_open, clock, all));
        }
        let (mut breaks, mut doubts, mut pending, mut promises) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut demanded: HashMap<&Clause, Vec<(Lit, Sum)>> =
            clauses.iter().map(|&clause| (clause, Vec::new())).collect();
        for (when, age, expansion) in sources {
            for (demand, condition) in expansion {
                let condition = self.circuit.and([when, condition]);
                match demand {
                    Demand::Broken => breaks.push(condition),
                    Demand::Unfollowed => doubts.push(condition),
                    Demand::Next { clause, clock } => match demanded.get_mut(&clause) {
                        Some(ways) => {
                            ways.push((condition, if clock == Clock::Running { plus_one(&age) } else { count(1) }))
                        }
                        None => doubts.push(condition),
                    },
                }
            }
        }
        for &clause in clauses {
            let is_demanded = self.circuit.or(demanded[clause].iter().map(|way| way.0));
            if clause.members.iter().all(|(_, age)| age.is_some()) {
                self.step.set_law(state(clause), Value::Bit(self.circuit.constant(false)), Value::Bit(is_demanded));
            } else {
                let (mut cases, rest) = (self.chosen(clause, &demanded[clause], &mut doubts), self.rest(clause));
                cases.push((!is_demanded, count(rest)));
                self.step.set_law(state(clause), Value::Number(self.circuit.only(count(rest))), Value::Number(cases));
            }
            let is_promise = |&(member, _): &(Signed, Age)| {
                self.operator(member).is_some_and(|op| op.is_strong && op.bounds.last.is_none())
            };
            if !clause.is_weak {
                pending.push(is_demanded);
                promises.extend(clause.members.iter().any(is_promise).then_some(is_demanded));
            }
        }
        let [is_broken, is_in_doubt, leaves_pending, leaves_promise] =
            [breaks, doubts, pending, promises].map(|ways| self.circuit.or(ways));
        Verdicts { is_broken, is_in_doubt, leaves_pending, leaves_promise }
    }

    fn timed_operators(&self, clause: &Clause) -> Vec<Operator> {
        clause
            .members
            .iter()
            .filter(|(_, age)| age.is_none())
            .filter_map(|&(member, _)| self.operator(member))
            .collect()
    }

    /// Whether each timed member has this strength, and a range that has begun a step after it was demanded.
    fn all_timed_are(&self, clause: &Clause, is_strong: bool) -> bool {
        let operators = self.timed_operators(clause);
        !operators.is_empty() && operators.iter().all(|op| op.is_strong == is_strong && op.bounds.first <= 1)
    }

    /// The clock's value while nothing is demanded.
    fn rest(&self, clause: &Clause) -> u64 {
        let reach = self.timed_operators(clause).iter().map(|op| op.bounds.reach()).min();
        if self.all_timed_are(clause, false) { reach.map_or(0, |reach| reach + 1) } else { 0 }
    }

    fn is_open(&mut self, clause: &Clause, clock: &Sum) -> Lit {
        match self.rest(clause) {
            0 => self.circuit.below(&count(0), clock, true),
            rest => self.circuit.below(clock, &count(rest), true),
        }
    }

    /// The age that the clock takes, of those that are demanded: the least for holds, and otherwise the greatest.
    fn chosen(&mut self, clause: &Clause, ways: &[(Lit, Sum)], doubts: &mut Vec<Lit>) -> Vec<(Lit, Sum)> {
        let (keeps_youngest, is_exact) = (self.all_timed_are(clause, false), self.all_timed_are(clause, true));
        let mut cases = Vec::new();
        for (place, (condition, age)) in ways.iter().enumerate() {
            let mut is_chosen = vec![*condition];
            for (other_place, (other, other_age)) in ways.iter().enumerate().filter(|(other, _)| *other != place) {
                let [younger, older] = if keeps_youngest { [other_age, age] } else { [age, other_age] };
                let is_beaten = self.circuit.below(younger, older, place < other_place);
                is_chosen.push(!self.circuit.and([*other, is_beaten]));
                if !keeps_youngest && !is_exact {
                    let differs = self.circuit.below(age, other_age, true);
                    doubts.push(self.circuit.and([*condition, *other, differs]));
                }
            }
            cases.push((self.circuit.and(is_chosen), age.clone()));
        }
        cases
    }

    fn operator(&self, (node, holds): Signed) -> Option<Operator> {
        let formula = &self.step.formula;
        let mut bounds = formula.node(node).bounds().map_or(Bounds { first: 0, last: None }, |id| formula.bounds(id));
        let (waits, is_strong, kept, goal) = match formula.node(node) {
            Node::Unary(Unary::Eventually, goal) | Node::BoundedUnary(Unary::Eventually | Unary::Next, _, goal) => {
                (true, true, None, goal)
            }
            Node::Unary(Unary::Always, goal) | Node::BoundedUnary(Unary::Always | Unary::WeakNext, _, goal) => {
                (false, false, None, goal)
            }
            Node::Binary(Binary::Until, kept, goal) | Node::BoundedBinary(Binary::Until, _, kept, goal) => {
                (true, true, Some(kept), goal)
            }
            Node::Binary(Binary::Release, kept, goal) | Node::BoundedBinary(Binary::Release, _, kept, goal) => {
                (false, false, Some(kept), goal)
            }
            Node::Binary(Binary::WeakUntil, kept, goal) => (true, false, Some(kept), goal),
            Node::Binary(Binary::StrongRelease, kept, goal) => (false, true, Some(kept), goal),
            // `kept W[0..n] goal`, as it is read.
            Node::Binary(Binary::Or, left, right) => {
                let Node::BoundedBinary(Binary::Until, range, kept, goal) = formula.node(left) else { return None };
                bounds = formula.bounds(range);
                (formula.node(right) == Node::BoundedUnary(Unary::Always, range, kept) && bounds.first == 0)
                    .then_some((true, false, Some(kept), goal))?
            }
            _ => return None,
        };
        Some(Operator {
            waits: waits == holds,
            is_strong: is_strong == holds,
            kept: kept.map(|kept| (kept, holds)),
            goal: (goal, holds),
            bounds,
        })
    }

    fn only(&self, demand: Demand, condition: Lit) -> Expansion {
        (condition != self.circuit.constant(false)).then_some((demand, condition)).into_iter().collect()
    }

    fn now(&self, holds: Lit) -> Expansion {
        self.only(Demand::Broken, !holds)
    }

    fn next(&self, member: Option<(Signed, Age)>, clock: Clock, is_strong: bool, condition: Lit) -> Expansion {
        self.only(
            Demand::Next { clause: Clause { members: member.into_iter().collect(), is_weak: !is_strong }, clock },
            condition,
        )
    }

    fn collected(&mut self, demands: Vec<(Demand, Lit)>) -> Expansion {
        let mut ways: BTreeMap<Demand, Vec<Lit>> = BTreeMap::new();
        for (demand, condition) in
            demands.into_iter().filter(|&(_, condition)| condition != self.circuit.constant(false))
        {
            ways.entry(demand).or_default().push(condition);
        }
        ways.into_iter().map(|(demand, ways)| (demand, self.circuit.or(ways))).collect()
    }

    /// Where one operand is broken, the other demands nothing of the next step.
    fn and(&mut self, left: &Expansion, right: &Expansion) -> Expansion {
        let mut demands = Vec::new();
        for (own, other) in [(left, right), (right, left)] {
            for (demand, &condition) in own {
                let is_broken = if *demand == Demand::Broken { None } else { other.get(&Demand::Broken) };
                demands.push((
                    demand.clone(),
                    self.circuit.and(is_broken.map(|&is_broken| !is_broken).into_iter().chain([condition])),
                ));
            }
        }
        self.collected(demands)
    }

    fn or(&mut self, left: &Expansion, right: &Expansion) -> Expansion {
        if left.len() * right.len() > MOST_CLAUSES {
            return self.only(Demand::Unfollowed, self.circuit.constant(true));
        }
        let pairs = left.iter().flat_map(|one| right.iter().map(move |other| (one, other)));
        let demands = pairs
            .map(|((one, &first), (other, &second))| (either(one, other), self.circuit.and([first, second])))
            .collect();
        self.collected(demands)
    }

    fn join(&mut self, left: &Expansion, right: &Expansion, wants_both: bool) -> Expansion {
        if wants_both { self.and(left, right) } else { self.or(left, right) }
    }

    /// The expansion of a formula that is demanded now.
    fn fresh(&self, signed: Signed) -> Expansion {
        self.step.truth(signed).map_or_else(|| self.expansions[&signed].clone(), |truth| self.now(truth))
    }

    /// That of one which was demanded `age` steps ago. Its operands have theirs.
    fn expand(&mut self, signed @ (node, holds): Signed, age: &Sum) -> Expansion {
        let (always, node) = (self.circuit.constant(true), self.step.formula.node(node));
        if let Some(operator) = self.operator(signed) {
            return self.expand_operator(signed, &operator, age);
        }
        let mut join = |left, right, wants_both| self.join(&self.fresh(left), &self.fresh(right), wants_both);
        match node {
            Node::Binary(Binary::And, f, g) => join((f, holds), (g, holds), holds),
            Node::Binary(Binary::Or, f, g) => join((f, holds), (g, holds), !holds),
            Node::Binary(Binary::Implies, f, g) => join((f, !holds), (g, holds), !holds),
            Node::Binary(op @ (Binary::Iff | Binary::Xor), f, g) => {
                let agree = holds == (op == Binary::Iff);
                let [one, other] = [join((f, false), (g, agree), false), join((f, true), (g, !agree), false)];
                self.and(&one, &other)
            }
            Node::Unary(Unary::Not, f) => self.fresh((f, !holds)),
            Node::Unary(op @ (Unary::Next | Unary::WeakNext), f) => {
                let member @ (operand, is_wanted) = without_negations(&self.step.formula, (f, holds));
                let is_possible = self.step.formula.node(operand) != Node::Constant(!is_wanted);
                self.next(is_possible.then_some((member, Some(0))), Clock::Absent, holds == (op == Unary::Next), always)
            }
            Node::Comparison(_) => {
                self.expand_comparison(signed, age).unwrap_or_else(|| self.only(Demand::Unfollowed, always))
            }
            _ => self.only(Demand::Unfollowed, always),
        }
    }

    fn expand_operator(
        &mut self,
        signed: Signed,
        &Operator { waits, is_strong, kept, goal, bounds }: &Operator,
        age: &Sum,
    ) -> Expansion {
        let never = self.circuit.constant(false);
        let mut has_reached = |steps: u64| self.circuit.below(&count(steps), age, false);
        let is_due = has_reached(bounds.first);
        let (is_last, is_timed) = (bounds.last.map_or(never, &mut has_reached), self.timed.contains(&signed.0));
        let is_rebased = bounds.first > 0 && (bounds.last.is_none() || !is_timed);
        let begins_next = if is_rebased { has_reached(bounds.first - 1) } else { never };
        let (older, clock) = match steps(age) {
            None => (None, Clock::Running),
            Some(0) if is_timed => (None, Clock::Starting),
            Some(steps) => (Some(if bounds.reach() == 0 { 0 } else { steps + 1 }), Clock::Absent),
        };
        let (goes_on, rebased) = (self.circuit.and([!is_last, !begins_next]), self.step.formula.rebased(signed.0));
        let mut later = Vec::from_iter(self.now(if is_strong { !is_last } else { !never }));
        later.extend(self.next(Some(((rebased, signed.1), Some(0))), Clock::Absent, is_strong, begins_next));
        later.extend(self.next(Some((signed, older)), clock, is_strong, goes_on));
        let mut later = self.collected(later);
        if let Some(kept) = kept {
            later = self.join(&self.fresh(kept), &later, waits);
        }
        let now = self.join(&self.fresh(goal), &self.now(is_due ^ !waits), waits);
        self.join(&now, &later, !waits)
    }

    /// A comparison waits until the last step that it reads.
    fn expand_comparison(&mut self, signed @ (node, holds): Signed, age: &Sum) -> Option<Expansion> {
        let Node::Comparison(id) = self.step.formula.node(node) else { return None };
        let (plan, age) = (self.step.formula.data.plan(self.step.formula.data.comparison(id)), steps(age)? as i64);
        if plan.extent[1] == 0 || age > plan.extent[1] {
            return None;
        } else if age == plan.extent[1] {
            let truth = self.step.comparison(id, self.circuit)?;
            return Some(self.now(truth ^ !holds));
        }
        let has_past = self.step.has_run(
            Tense::Past,
            if age == 0 { plan.strong_extent[0].unsigned_abs() } else { 0 },
            self.circuit,
        )?;
        let is_strong = holds == (age < plan.strong_extent[1]);
        let later =
            self.next(Some((signed, Some(age as u64 + 1))), Clock::Absent, is_strong, self.circuit.constant(true));
        Some(self.join(&self.now(has_past ^ !holds), &later, holds))
    }
}

/// The age, unless a clock gives it.
fn steps(age: &Sum) -> Option<u64> {
    if age.terms.is_empty() { u64::try_from(age.constant.numerator()).ok() } else { None }
}

/// One clock cannot time both a member that is new and one that is not.
fn either(one: &Demand, other: &Demand) -> Demand {
    match (one, other) {
        (Demand::Broken, only) | (only, Demand::Broken) => only.clone(),
        (Demand::Next { clause: one, clock }, Demand::Next { clause: other, clock: other_clock }) => {
            let clause = Clause { members: &one.members | &other.members, is_weak: one.is_weak || other.is_weak };
            let is_mixed = clock.min(other_clock) == &Clock::Starting && clock.max(other_clock) == &Clock::Running;
            if is_mixed || clause.members.len() > MOST_MEMBERS {
                Demand::Unfollowed
            } else {
                Demand::Next { clause, clock: *clock.max(other_clock) }
            }
        }
        _ => Demand::Unfollowed,
    }
}
