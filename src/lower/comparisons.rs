//! Comparisons as formulas over new atoms, and what arithmetic knows of those atoms as `G` rules.
//!
//! An enumeration has an atom for each value. Any other comparison becomes bounds on linear sums, an atom each.

use std::collections::BTreeMap;

use super::theory::{Fact, Slot, Theory, Threshold, Unknown};
use crate::arithmetic::{Constraint, Linear, Sense};
use crate::budget::{Budget, Reason};
use crate::formula::{
    AtomId, Binary, Comparison, Formula, Node, NodeId, Numbering, Rational, Relation, Sort, Term, TermId, Unary,
    VariableId, exclusive, number_text,
};

/// The most cases of `abs`, `min` and `max` in a comparison, and of the values of its small ranges.
pub const MOST_CASES: usize = 4096;

/// Who will read the atoms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    /// A propositional search, for which a comparison of small ranges is split into its cases.
    Propositional,
    /// A solver with arithmetic, for which a bound stays whole.
    Arithmetic,
}

#[derive(Clone)]
pub struct Lowered {
    /// Its first atoms are the user's.
    pub formula: Formula,
    /// The roots, without comparisons.
    pub roots: Vec<NodeId>,
    /// What holds of the new atoms. Lemmas join them.
    pub rules: Vec<NodeId>,
    /// How many of the first rules are about enumerations.
    pub enumerations: usize,
    /// The rules that give equal calls of an unknown function equal values.
    pub congruences: Vec<NodeId>,
    pub theory: Theory,
    pub own_atoms: usize,
    /// For each variable of an enumeration, the atom of its first value. The others follow.
    pub(super) first_values: BTreeMap<VariableId, AtomId>,
    pub(super) functions: Numbering<TermId>,
    pub(super) reader: Reader,
    sums: Numbering<Linear<Slot>>,
    /// The atoms of each sum, the tightest bound first.
    chains: BTreeMap<(u32, Rational, Sense), NodeId>,
}

impl Lowered {
    pub fn new(written: &Formula, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        Self::read_by(Reader::Propositional, written, roots, budget)
    }

    /// Likewise with as few cases as can be, for a solver that knows arithmetic.
    pub fn with_whole_bounds(written: &Formula, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        Self::read_by(Reader::Arithmetic, written, roots, budget)
    }

    fn read_by(reader: Reader, written: &Formula, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        let theory = Theory {
            sorts: written.data.variables().iter().map(|variable| variable.sort.clone()).collect(),
            ..Theory::default()
        };
        let (rules, first_values, functions, sums, chains) = Default::default();
        let mut lowered = Self {
            formula: written.clone(),
            roots: roots.to_vec(),
            rules,
            enumerations: 0,
            congruences: Vec::new(),
            theory,
            own_atoms: written.atoms.len(),
            first_values,
            functions,
            reader,
            sums,
            chains,
        };
        let mut images = BTreeMap::new();
        for id in written.reachable(roots) {
            if let Node::Comparison(comparison) = written.node(id) {
                budget.check()?;
                images.insert(comparison.0, lowered.comparison(written.data.comparison(comparison), budget)?);
            }
        }
        lowered.formula.rebuild(&mut lowered.roots, budget, |formula, node| {
            Ok(if let Node::Comparison(id) = node { images[&id.0] } else { formula.add(node) })
        })?;
        lowered.enumerations = lowered.rules.len();
        lowered.congruences = lowered.congruences();
        lowered.rules.extend(&lowered.congruences);
        lowered.formula.data = Default::default();
        let chains: Vec<(u32, NodeId)> = lowered.chains.iter().map(|((sum, ..), &atom)| (*sum, atom)).collect();
        for pair in chains.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let link = lowered.formula.binary(Binary::Implies, pair[0].1, pair[1].1);
            lowered.rules.push(lowered.formula.unary(Unary::Always, link));
        }
        Ok(lowered)
    }

    pub fn forbid(&mut self, facts: Vec<Fact>) {
        let lemma = self.never(facts);
        if !self.rules.contains(&lemma) {
            self.rules.push(lemma);
        }
    }

    /// The facts never hold together, at any offset at which all that they read exists.
    pub fn never(&mut self, mut facts: Vec<Fact>) -> NodeId {
        facts.sort_unstable();
        let mut step =
            facts.iter().map(|fact| fact.step + self.theory.thresholds[&fact.atom].span()).max().unwrap_or(0);
        let mut together = self.formula.constant(true);
        for fact in facts.iter().rev() {
            let (later, atom) = (self.at(step - fact.step, together), self.formula.add(Node::Atom(fact.atom)));
            let literal = if fact.holds { atom } else { self.formula.not(atom) };
            (step, together) = (fact.step, self.formula.binary(Binary::And, literal, later));
        }
        let never = self.formula.not(together);
        self.formula.unary(Unary::Always, never)
    }

    /// The formula at a step that exists, this far from now.
    fn at(&mut self, distance: i64, node: NodeId) -> NodeId {
        (0..distance.abs())
            .fold(node, |node, _| self.formula.unary(if distance > 0 { Unary::Next } else { Unary::Previous }, node))
    }

    fn new_atom(&mut self, mut name: String) -> (AtomId, NodeId) {
        while self.formula.atoms.find(&name).is_some() {
            name.push('\'');
        }
        (self.formula.atoms.intern(&name), self.formula.atom(&name))
    }

    fn comparison(&mut self, comparison: Comparison, budget: &Budget) -> Result<NodeId, Reason> {
        let plan = self.formula.data.plan(comparison);
        let mut holds = match self.of_names(comparison) {
            Some(holds) => holds,
            None => self.of_numbers(comparison, &plan, budget)?,
        };
        let anything = self.formula.constant(true);
        for (distance, _) in plan.extent.into_iter().zip(plan.strong_extent).filter(|(any, strong)| any != strong) {
            let exists = self.at(distance, anything);
            holds = self.formula.binary(Binary::Implies, exists, holds);
        }
        let exist: Vec<NodeId> = plan
            .strong_extent
            .into_iter()
            .filter(|&distance| distance != 0)
            .map(|distance| self.at(distance, anything))
            .collect();
        Ok(self.formula.conjunction(exist.into_iter().chain([holds])))
    }

    /// `None` if the sides are numbers.
    fn of_names(&mut self, comparison: Comparison) -> Option<NodeId> {
        let [left, right] = [self.values_of(comparison.sides[0])?, self.values_of(comparison.sides[1])?];
        let mut ways = Vec::new();
        for (name, &one) in &left {
            ways.extend(right.get(name).map(|&other| self.formula.binary(Binary::And, one, other)));
        }
        let equal = self.formula.disjunction(ways);
        Some(if comparison.relation == Relation::Equal { equal } else { self.formula.not(equal) })
    }

    /// For each name, when the term has it.
    fn values_of(&mut self, mut term: TermId) -> Option<BTreeMap<std::sync::Arc<str>, NodeId>> {
        let mut distance = 0;
        while let Term::Shift(..) = self.formula.data.term(term) {
            let (operand, shift) = self.formula.data.term(term).operands().next()?;
            (term, distance) = (operand, distance + shift);
        }
        let variable = match self.formula.data.term(term).clone() {
            Term::Name(name) => return Some(BTreeMap::from([(name, self.formula.constant(true))])),
            Term::Variable(variable) => variable,
            _ => return None,
        };
        let Sort::Enumeration(names) = self.theory.sorts[variable.0].clone() else { return None };
        if !self.first_values.contains_key(&variable) {
            self.first_values.insert(variable, AtomId::new(self.formula.atoms.len()));
            let own_name = self.formula.data.variable(variable).name.clone();
            let atoms = names.iter().map(|name| self.new_atom(format!("{own_name} = {name}")).1).collect();
            self.rules.push(exclusive(&mut self.formula, atoms, true));
        }
        let atoms = (self.first_values[&variable].index()..).map(AtomId::new);
        let when = |atom| {
            let atom = self.formula.add(Node::Atom(atom));
            self.at(distance, atom)
        };
        Some(names.into_iter().zip(atoms.map(when)).collect())
    }

    /// The sum compared with zero.
    pub(super) fn relate(&mut self, sum: Linear<Slot>, relation: Relation) -> NodeId {
        let opposite = sum.times(&Rational::NEG_ONE);
        let mut bound = |sum, sense| self.bound(Constraint { sum, sense });
        let (halves, join) = match relation {
            Relation::Less => return bound(sum, Sense::Below),
            Relation::AtMost => return bound(sum, Sense::AtMost),
            Relation::Greater => return bound(opposite, Sense::Below),
            Relation::AtLeast => return bound(opposite, Sense::AtMost),
            Relation::Equal => ([sum, opposite].map(|sum| bound(sum, Sense::AtMost)), Binary::And),
            Relation::Unequal => ([sum, opposite].map(|sum| bound(sum, Sense::Below)), Binary::Or),
        };
        self.formula.binary(join, halves[0], halves[1])
    }

    fn bound(&mut self, constraint: Constraint<Slot>) -> NodeId {
        let constraint = constraint.normalised(|slot| self.theory.is_integer(slot));
        let Some((&first, leading)) = constraint.sum.terms.first_key_value() else {
            return self.formula.constant(constraint.truth() == Some(true));
        };
        if *leading < Rational::ZERO {
            let opposite = self.bound(constraint.negation());
            return self.formula.not(opposite);
        }
        match self.theory.range(first).cloned() {
            Some(range) if constraint.sum.terms.len() == 1 => {
                let holds_at = |value: &Rational| {
                    Constraint::<Slot> {
                        sum: Linear::number(value + &constraint.sum.constant),
                        sense: constraint.sense,
                    }
                    .truth()
                };
                if let (Some(holds), true) = (holds_at(&range[0]), holds_at(&range[0]) == holds_at(&range[1])) {
                    return self.formula.constant(holds);
                }
            }
            Some(range) if self.reader == Reader::Propositional && self.has_few_values(&constraint.sum) => {
                return self.for_each_value(constraint, first, range);
            }
            _ => {}
        }
        let atom =
            self.threshold(Constraint { sum: constraint.sum.renamed(|slot| slot.later(-first.step)), ..constraint });
        self.at(first.step, atom)
    }

    fn has_few_values(&self, sum: &Linear<Slot>) -> bool {
        let size = |&slot: &Slot| {
            let [least, greatest] = self.theory.range(slot).filter(|_| self.theory.is_integer(slot))?;
            usize::try_from((greatest - least).floor()).ok()?.checked_add(1).map(|size| size.max(2))
        };
        let mut sizes = sum.terms.keys().map(size).rev();
        sizes.next().flatten().is_some()
            && sizes
                .try_fold(1usize, |product, size| product.checked_mul(size?))
                .is_some_and(|cases| cases <= MOST_CASES)
    }

    /// For each value: if the first unknown, whose coefficient is positive, is at least that, the rest must leave room.
    fn for_each_value(
        &mut self,
        mut constraint: Constraint<Slot>,
        first: Slot,
        [least, greatest]: [Rational; 2],
    ) -> NodeId {
        let coefficient = constraint.sum.terms.remove(&first).expect("it is in the sum");
        let mut cases = Vec::new();
        for value in std::iter::successors(Some(least), |value| Some(value + Rational::ONE))
            .take_while(|value| *value <= greatest)
        {
            let rest = self.bound(Constraint {
                sum: constraint.sum.clone().minus(&Linear::number(-&value * &coefficient)),
                sense: constraint.sense,
            });
            let reached = self.relate(Linear::unknown(first).minus(&Linear::number(value)), Relation::AtLeast);
            cases.push(self.formula.binary(Binary::Implies, reached, rest));
        }
        self.formula.conjunction(cases)
    }

    fn threshold(&mut self, constraint: Constraint<Slot>) -> NodeId {
        let (limit, sum) = (
            -&constraint.sum.constant,
            self.sums.number(Linear { constant: Rational::ZERO, ..constraint.sum.clone() }),
        );
        if let Some(&known) = self.chains.get(&(sum, limit.clone(), constraint.sense)) {
            return known;
        }
        let symbol = if constraint.sense == Sense::Below { "<" } else { "<=" };
        let (atom, node) =
            self.new_atom(format!("{} {symbol} {}", self.sum_text(&constraint.sum), number_text(&limit)));
        self.chains.insert((sum, limit, constraint.sense), node);
        self.theory.thresholds.insert(atom, Threshold { reads: self.theory.reads(&constraint.sum), constraint, sum });
        node
    }

    /// Such as `x - 2 next(y)`.
    fn sum_text(&self, sum: &Linear<Slot>) -> String {
        let term = |(slot, coefficient): (&Slot, &Rational)| {
            let name = match slot.unknown {
                Unknown::Variable(variable) => &self.formula.data.variable(variable).name,
                Unknown::Opaque(index) => &self.theory.opaque_texts[index as usize],
            };
            let factor = format!(" + {coefficient} ").replace("+ -", "- ").replace(" 1 ", " ");
            format!("{factor}{}{name}{}", "next(".repeat(slot.step as usize), ")".repeat(slot.step as usize))
        };
        sum.terms.iter().map(term).collect::<String>().trim_start_matches([' ', '+']).to_owned()
    }
}
