//! The checker's step as a transition system, so that IC3 can find an invariant over the certificate's own state.
//!
//! The system is weaker than the step: a law is kept only from the side on which something relies on it. It also has
//! leaps. Neither can spoil a certificate, since an invariant of this system is one of the step.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::certificate::laws::circuit::{Circuit, Sum};
use crate::certificate::laws::document::State;
use crate::certificate::laws::step::{NEVER, Step, Value};
use crate::certificate::laws::values::Moment;
use crate::formula::Tense;
use crate::sat::{Lit, Var};
use crate::system::{Condition, Product, Register, RegisterKind, Role, Stride, System};

/// A longer menu lets more ramps be leaps, and makes every transition larger.
const MOST_SLOPES: usize = 9;

/// What a bit or a register of the system is in the certificate.
#[derive(Default)]
pub struct Meanings {
    pub bits: FxHashMap<Var, State>,
    /// A remainder comes with its divisor.
    pub numbers: FxHashMap<UnknownId, (State, Option<Number>)>,
}

/// What a variable of the circuit is.
#[derive(Clone)]
enum Part<'a> {
    Choice,
    Gate(&'a [Lit]),
    Bound(Inequality),
    Bit(&'a State),
}

/// A number of the state.
#[derive(Clone, Copy)]
struct Kept<'a> {
    state: &'a State,
    /// Its value where its law gives it.
    given: UnknownId,
    /// For the last value of a variable, what it gains with each step of a leap.
    slope: Option<UnknownId>,
}

enum Work {
    /// The circuit's literal, which the system's has to imply.
    Demand(Lit, Lit),
    /// The number must be at least what its law gives, or at most.
    Law { free: UnknownId, is_at_least: bool },
}

pub struct Translation<'a> {
    step: &'a Step,
    system: System,
    meanings: Meanings,
    parts: Vec<Part<'a>>,
    demands: FxHashMap<Lit, Lit>,
    choices: FxHashMap<Var, Lit>,
    /// For each bit of the state that is in use, its values before and after.
    bits: FxHashMap<&'a State, [Lit; 2]>,
    /// By the unknown for its free side.
    numbers: BTreeMap<UnknownId, Kept<'a>>,
    laws: BTreeSet<(UnknownId, bool)>,
    demanded_bounds: Vec<Inequality>,
    pending: Vec<Work>,
}

/// The system's first unknown is the number of steps, and those of the circuit follow.
fn own(unknown: UnknownId) -> UnknownId {
    UnknownId(unknown.0 + 1)
}

fn only_unknown(value: &Value) -> UnknownId {
    own(*value.sum().terms.keys().next().expect("a free number is one unknown"))
}

impl<'a> Translation<'a> {
    pub fn new(step: &'a Step, circuit: &'a Circuit, states: &[&'a State]) -> Self {
        let mut system = System::unconstrained(Stride::Leaps);
        circuit.is_integer.iter().for_each(|&is_integer| _ = system.unknown(is_integer));
        for product in &circuit.nonlinear.products {
            let (factors, value) = (product.factors.each_ref().map(|sum| sum.renamed(own)), product.value.renamed(own));
            let is_quotient = product.applies != circuit.constant(true);
            system.products.push(Product { factors, value, is_quotient, looks_back: false });
        }
        let mut parts = vec![Part::Choice; circuit.clauses.var_count()];
        parts[circuit.constant(true).index()] = Part::Gate(&[]);
        circuit.gates.iter().for_each(|(operands, gate)| parts[gate.index()] = Part::Gate(operands));
        for ((terms, limit, is_allowed), literal) in &circuit.bounds {
            let bound = Inequality { terms: terms.clone(), limit: limit.clone(), is_strict: !is_allowed };
            parts[literal.index()] = Part::Bound(bound.renamed(own));
        }
        let (meanings, demands, choices, bits, numbers, laws, demanded_bounds, pending) = Default::default();
        let mut all =
            Self { step, system, meanings, parts, demands, choices, bits, numbers, laws, demanded_bounds, pending };
        for &state in states {
            match step.declared(state.clone()).expect("the step has each state") {
                Value::Bit(bit) => all.parts[bit.index()] = Part::Bit(state),
                number => all.add_number(state, only_unknown(number)),
            }
        }
        all
    }

    /// Requires one of the circuit's literals at each step.
    pub fn require(&mut self, clause: &[Lit]) {
        let demands: Vec<Lit> = clause.iter().map(|&literal| self.demand(literal)).collect();
        self.system.clause(demands);
    }

    /// `ranges` has a literal for each state that has one. They ask nothing of the laws.
    pub fn finish(mut self, ranges: &[(&State, Lit)]) -> (System, Meanings) {
        while let Some(work) = self.pending.pop() {
            match work {
                Work::Demand(literal, demand) => self.define(literal, demand),
                Work::Law { free, is_at_least } => self.add_law(free, is_at_least),
            }
        }
        self.add_changes();
        for &(state, range) in ranges.iter().filter(|(state, _)| !matches!(state, State::Tally { .. })) {
            if self.meanings.numbers.values().any(|(other, _)| other == state) {
                let holds = self.as_it_stands(range);
                self.system.clause([holds]);
            }
        }
        self.system.registers.sort_by_key(|register| register.before);
        (self.system, self.meanings)
    }

    /// A literal that implies a condition on bounds and `started`, at the first step of a transition.
    fn as_it_stands(&mut self, literal: Lit) -> Lit {
        let Part::Gate(operands) = self.parts[literal.index()] else {
            return match self.parts[literal.index()].clone() {
                Part::Bound(bound) => self.system.bound(if literal.is_positive() { bound } else { bound.negation() }),
                _ => self.system.started ^ literal.is_negative(),
            };
        };
        let operands: Vec<Lit> = operands.iter().map(|&part| self.as_it_stands(part ^ literal.is_negative())).collect();
        let demand = self.system.demand();
        self.connect(demand, &operands, literal.is_positive());
        demand
    }

    fn connect(&mut self, demand: Lit, operands: &[Lit], wants_all: bool) {
        if wants_all {
            operands.iter().for_each(|&operand| self.system.clause([!demand, operand]));
        } else {
            self.system.clause([&[!demand], operands].concat());
        }
    }

    /// A literal which implies the circuit's at each step of the transition.
    fn demand(&mut self, literal: Lit) -> Lit {
        let system = &mut self.system;
        match self.parts[literal.index()] {
            Part::Gate([]) => System::truth() ^ literal.is_negative(),
            Part::Bit(state @ State::Started(Tense::Past)) => {
                self.meanings.bits.insert(system.started.var(), state.clone());
                system.started ^ literal.is_negative()
            }
            Part::Choice => {
                *self.choices.entry(literal.var()).or_insert_with(|| system.variable(Role::Free))
                    ^ literal.is_negative()
            }
            _ => *self.demands.entry(literal).or_insert_with(|| {
                let demand = system.demand();
                self.pending.push(Work::Demand(literal, demand));
                demand
            }),
        }
    }

    fn define(&mut self, literal: Lit, demand: Lit) {
        match self.parts[literal.index()].clone() {
            Part::Gate(operands) => {
                let operands: Vec<Lit> =
                    operands.iter().map(|&part| self.demand(part ^ literal.is_negative())).collect();
                self.connect(demand, &operands, literal.is_positive());
            }
            Part::Bound(bound) => {
                self.define_bound(if literal.is_positive() { bound } else { bound.negation() }, demand)
            }
            Part::Bit(state) => self.define_bit(state, literal.is_positive(), demand),
            Part::Choice => unreachable!("a choice is its own demand"),
        }
    }

    /// A bit that looks back is a credit which the step before earned. One that looks ahead is a debt which the next must pay.
    fn define_bit(&mut self, state: &'a State, holds: bool, demand: Lit) {
        let (tense, system) = (state.tense(), &mut self.system);
        let is_new = !self.bits.contains_key(state);
        let [before, after] = *self.bits.entry(state).or_insert_with(|| system.bit(holds == (tense == Tense::Future)));
        if !is_new {
            system.roles[after.index()] = Role::Free;
        }
        self.meanings.bits.insert(before.var(), state.clone());
        let follows = self.demand(self.step.value(state, Moment::sides(tense)[1]).bit() ^ !holds);
        let (system, [before, after]) = (&mut self.system, [before, after].map(|bit| bit ^ !holds));
        let [relied_on, given] = if tense == Tense::Past { [before, after] } else { [after, before] };
        system.clause([!demand, relied_on]);
        system.clause([!demand, !system.leaps(), follows]);
        system.clause([follows, !given]);
        match tense {
            Tense::Past if holds => system.clause([system.started, !before]),
            Tense::Future if holds => system.accepting.push(Condition::Bit(!before)),
            _ => {}
        }
    }

    fn add_number(&mut self, state: &'a State, free: UnknownId) {
        let is_integer = self.system.is_integer[free.index()];
        let State::Register { steps, .. } = *state else {
            let given = self.system.unknown(true);
            self.numbers.insert(free, Kept { state, given, slope: None });
            // No rule reads a tally. It serves by its range alone.
            if let State::Tally { .. } = state {
                [true, false].into_iter().for_each(|is_at_least| self.need_law(free, is_at_least));
            }
            return;
        };
        let source = only_unknown(&self.step.value(state, Moment::Next));
        let given = if steps == 1 { source } else { self.system.unknown(is_integer) };
        let slope = self.system.unknown(false);
        self.numbers.insert(free, Kept { state, given, slope: Some(slope) });
        self.add_register(free, RegisterKind::Value);
        if steps > 1 {
            self.pending.extend([true, false].map(|is_at_least| Work::Law { free, is_at_least }));
        }
    }

    fn add_register(&mut self, free: UnknownId, kind: RegisterKind) {
        let Kept { state, given, .. } = self.numbers[&free];
        let [before, after] = if state.tense() == Tense::Past { [free, given] } else { [given, free] };
        if self.meanings.numbers.insert(before, (state.clone(), None)).is_none() {
            self.system.registers.push(Register { before, after, kind });
        }
    }

    /// Adds what needs the constants by which the rules let each value change.
    fn add_changes(&mut self) {
        for (before, Kept { state, given: after, slope }) in self.numbers.clone() {
            let Some(slope) = slope else { continue };
            let change =
                |bound: &Inequality| bound.coefficient(before).and(Some(&bound.limit / bound.coefficient(after)?));
            let changes = self.demanded_bounds.iter().filter_map(change).collect();
            self.add_slopes([before, after], slope, &changes);
            if self.system.is_integer[before.index()]
                && let Some((remainder, divisor)) = self.system.keep_remainder([before, after], &changes)
            {
                self.meanings.numbers.insert(remainder, (state.clone(), Some(divisor)));
            }
        }
    }

    fn add_slopes(&mut self, [before, after]: [UnknownId; 2], slope: UnknownId, changes: &BTreeSet<Number>) {
        let system = &mut self.system;
        let is_possible = |size: &Number| size.is_integer() || !system.is_integer[before.index()];
        let sizes: BTreeSet<Number> =
            changes.iter().map(Number::abs).chain([Number::ZERO, Number::ONE]).filter(is_possible).collect();
        let mut menu = vec![!system.leaps()];
        for rate in sizes.into_iter().flat_map(|size| [-&size, size]).skip(1).take(MOST_SLOPES) {
            let mut parts =
                Inequality::equal([(slope, Number::ONE)], rate.clone()).map(|half| system.bound(half)).to_vec();
            for sign in [1, -1] {
                let gain = Inequality::at_most(&[(after, sign), (before, -sign)], 0);
                parts.push(system.bound_with_steps(gain, &rate * &(-sign).into()));
            }
            menu.push(system.all_of(&parts));
        }
        system.clause(menu);
    }

    /// In a leap, a linear bound that holds at the first step and at the last holds at all.
    fn define_bound(&mut self, bound: Inequality, demand: Lit) {
        self.demanded_bounds.push(bound.clone().normalised(|unknown| self.system.is_integer[unknown.index()]));
        let (mut first, mut last) = (bound.clone(), bound.clone());
        let replace = |bound: &mut Inequality, factor: &Number, change: Inequality| {
            *bound = bound.combined(&Number::ONE, &change, factor);
        };
        for (unknown, factor) in &bound.terms {
            match self.numbers.get(unknown) {
                Some(&Kept { given, slope: Some(slope), .. }) => {
                    replace(&mut last, factor, Inequality::at_most(&[(*unknown, -1), (given, 1), (slope, -1)], 0));
                }
                Some(&Kept { given, .. }) => {
                    replace(&mut last, factor, Inequality::at_most(&[(*unknown, -1), (given, 1)], 1));
                    self.need_law(*unknown, factor.is_positive());
                }
                None => {
                    let moving = self.numbers.iter().find(|(_, kept)| kept.given == *unknown);
                    if let Some((&before, &Kept { slope: Some(slope), .. })) = moving {
                        replace(&mut first, factor, Inequality::at_most(&[(*unknown, -1), (before, 1), (slope, 1)], 0));
                    }
                }
            }
        }
        let (leap, system) = (self.system.leaps(), &mut self.system);
        let [exact, first, last] = [bound, first, last].map(|bound| system.bound(bound));
        if first == exact || last == exact {
            system.clause([!demand, exact]);
        } else {
            system.clause([!demand, leap, exact]);
        }
        for end in [first, last].into_iter().filter(|&end| end != exact) {
            system.clause([!demand, !leap, end]);
        }
    }

    fn need_law(&mut self, free: UnknownId, is_at_least: bool) {
        if self.laws.insert((free, is_at_least)) {
            self.add_register(free, RegisterKind::OtherClock);
            self.pending.push(Work::Law { free, is_at_least });
        }
    }

    /// A bound on a number from above relies on its being at least what the law gives, and so the other way.
    fn add_law(&mut self, free: UnknownId, is_at_least: bool) {
        let Kept { state, given, slope } = self.numbers[&free];
        let (law, sign) = (self.step.value(state, Moment::sides(state.tense())[1]), if is_at_least { -1 } else { 1 });
        if slope.is_some() {
            let bound = Inequality::at_most(&[(given, sign), (only_unknown(&law), -sign)], 0);
            return self.define_bound(bound, System::truth());
        }
        let first = self.first_value(state, free);
        self.add_first_value(state.tense(), [free, given], sign, first);
        if let State::Elapsed { kept, goal, .. } = *state {
            let [kept, goal] = [kept, goal].map(|part| self.step.truth(part).expect("each formula has a bit"));
            return self.add_law_of_elapsed([kept, goal], [free, given], is_at_least, first);
        }
        for (condition, sum) in law.cases() {
            let (is_not_the_case, follows) = (self.demand(!*condition), self.follows(sum, [free, given], sign));
            self.system.clause([follows, is_not_the_case]);
        }
        if let State::Tally { delay, .. } = *state {
            let bounds = self.step.formula.node(delay).bounds().expect("a long delay has bounds");
            let most = self.step.formula.bounds(bounds).first as i64;
            for (count, sign, limit) in [(free, -1, 0), (given, -1, 0), (free, 1, most), (given, 1, most)] {
                let is_within = self.system.at_most(&[(count, sign)], 0, limit);
                self.system.clause([is_within]);
            }
        }
    }

    /// That the given value is at least the sum, or with a positive sign, at most. Only a count can go on through a leap.
    fn follows(&mut self, sum: &Sum, [free, given]: [UnknownId; 2], sign: i64) -> Lit {
        let (source, constant) =
            (sum.terms.keys().next().copied().map(own), &Number::from(&sum.constant) * &sign.into());
        let terms: Vec<_> = source.map(|source| (source, -sign)).into_iter().chain([(given, sign)]).collect();
        source.into_iter().for_each(|source| self.need_law(source, sign < 0));
        let difference = Inequality::at_most(&terms, 0);
        if source == Some(free) {
            return self.system.bound_with_steps(difference, -&constant);
        }
        let at_one_step = self.system.bound(Inequality { limit: constant, ..difference });
        self.system.all_of(&[at_one_step, !self.system.leaps()])
    }

    /// Its cases would rely on the goal from both sides.
    fn add_law_of_elapsed(
        &mut self,
        [kept, goal]: [Lit; 2],
        [free, given]: [UnknownId; 2],
        is_at_least: bool,
        never: i64,
    ) {
        let sign = if is_at_least { -1 } else { 1 };
        let runs = self.system.at_most(&[(given, sign), (free, -sign)], -sign, 0);
        let is_reset = self.system.at_most(&[(given, sign)], 0, sign);
        if is_at_least {
            let (kept, goal) = (self.demand(kept), self.demand(goal));
            let has_ended = self.system.at_most(&[(given, -1)], 0, -never);
            let goes_on = self.system.all_of(&[runs, kept]);
            self.system.clause([is_reset]);
            self.system.clause([goes_on, goal, has_ended]);
        } else {
            let (ends, is_missed) = (self.demand(!kept), self.demand(!goal));
            self.system.clause([runs, ends]);
            self.system.clause([is_reset, is_missed]);
        }
    }

    /// In place of "never", a clock has the least value that no rule tells from it, also at the last step of a leap.
    /// Only edges need it exactly.
    fn first_value(&self, state: &State, free: UnknownId) -> i64 {
        let has_edges = |tense, goal| self.step.declared(State::Edge { tense, place: 1, formula: goal }).is_some();
        let reach = |part: &Part| match part {
            Part::Bound(bound) if bound.coefficient(free).is_some() => bound.limit.abs().to_u64(),
            _ => None,
        };
        (match *state {
            State::Elapsed { tense, goal, .. } if !has_edges(tense, goal) => {
                self.parts.iter().filter_map(reach).max().map_or(NEVER, |reach| reach + 2)
            }
            State::Elapsed { .. } | State::Edge { .. } => NEVER,
            _ => 0,
        }) as i64
    }

    fn add_first_value(&mut self, tense: Tense, [free, given]: [UnknownId; 2], sign: i64, first: i64) {
        let bound = |value| Inequality::at_most(&[(value, sign)], sign * first);
        match tense {
            _ if sign > 0 && first > 0 => {}
            Tense::Past => {
                let is_first = self.system.bound(bound(free));
                self.system.clause([self.system.started, is_first]);
            }
            Tense::Future => self.system.accepting.push(Condition::Bound(bound(given))),
        }
    }
}
