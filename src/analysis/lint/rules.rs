//! Finds the shape `G(trigger -> response)` in requirements, however it is spelt.

use std::collections::BTreeMap;

use crate::analysis::failure::invariant;
use crate::formula::{Binary, Formula, Node, NodeId, Signed, Tense, Unary, junction};
use crate::specification::Stated;

/// A trigger, and the rules that have it.
pub struct Trigger {
    pub node: NodeId,
    pub rules: Vec<Rule>,
}

impl Trigger {
    pub fn requirements(&self) -> impl Iterator<Item = usize> {
        self.rules.iter().map(|rule| rule.requirement)
    }
}

pub struct Rule {
    pub requirement: usize,
    /// That the trigger occurs where the rule applies.
    pub occurs: NodeId,
    /// Whether the rule applies at every step, and not only within bounds.
    pub is_global: bool,
    /// Whether its requirement has no other rule. One of many is a definition, such as that modes exclude each other.
    pub is_alone: bool,
    /// The ends of the requirement's bounds, each with the way that it looks.
    pub reaches: Vec<(u64, Tense)>,
}

/// One `trigger -> response`.
pub struct Reaction {
    pub trigger: NodeId,
    /// The `G` that it is under.
    scope: Option<NodeId>,
    /// The formulas that the response is made of.
    pub responses: Vec<NodeId>,
}

pub fn triggers_of(formula: &mut Formula, stated: &[Stated]) -> Vec<Trigger> {
    let mut rules: BTreeMap<NodeId, Vec<Rule>> = BTreeMap::new();
    for (requirement, stated) in stated.iter().enumerate() {
        let bounded = formula
            .has_bounds()
            .then(|| formula.reachable(&[stated.node]))
            .into_iter()
            .flatten()
            .map(|id| formula.node(id));
        let ends = |node: Node| {
            let (bounds, tense) = (formula.bounds(node.bounds()?), node.tense()?);
            Some([(bounds.first, tense), (bounds.reach(), tense)])
        };
        let reaches: Vec<(u64, Tense)> = bounded.filter_map(ends).flatten().collect();
        let reactions = match stated.activation {
            Some(trigger) => vec![Reaction { trigger, scope: None, responses: Vec::new() }],
            None => reactions(formula, stated.node),
        };
        let is_alone = reactions.iter().all(|reaction| reaction.trigger == reactions[0].trigger);
        for Reaction { trigger, scope, .. } in reactions {
            let occurs = match scope.and_then(|scope| formula.node(scope).bounds()) {
                Some(bounds) => formula.add(Node::BoundedUnary(Unary::Eventually, bounds, trigger)),
                None => formula.unary(Unary::Eventually, trigger),
            };
            rules.entry(trigger).or_default().push(Rule {
                requirement,
                occurs,
                is_global: formula.node(occurs).bounds().is_none(),
                is_alone,
                reaches: reaches.clone(),
            });
        }
    }
    rules.into_iter().map(|(node, rules)| Trigger { node, rules }).collect()
}

pub fn reactions(formula: &mut Formula, requirement: NodeId) -> Vec<Reaction> {
    let (conjuncts, mut found) = (junction(formula, (requirement, true), true), Vec::new());
    for &(scope, holds) in &conjuncts {
        for part in invariant(formula, scope, holds).map_or(Vec::new(), |body| junction(formula, body, true)) {
            if let Some((trigger, responses)) = sides(formula, part)
                && !matches!(formula.node(trigger), Node::Constant(_))
            {
                let trigger = onset(formula, trigger, &conjuncts).unwrap_or(trigger);
                found.push(Reaction { trigger, scope: Some(scope), responses });
            }
        }
    }
    found
}

/// The trigger is the left side of `->`; or of a disjunction, what its negated parts deny, short of all.
fn sides(formula: &mut Formula, part: Signed) -> Option<(NodeId, Vec<NodeId>)> {
    if let (Node::Binary(Binary::Implies, trigger, response), true) = (formula.node(part.0), part.1) {
        return Some((trigger, vec![response]));
    }
    let disjuncts = junction(formula, part, false);
    let is_condition = |&&(id, holds): &&Signed| !holds && formula.node(id).tense() != Some(Tense::Future);
    let conditions: Vec<NodeId> =
        disjuncts.iter().filter(is_condition).map(|&(id, _)| id).take(disjuncts.len() - 1).collect();
    let responses = disjuncts.iter().map(|&(id, _)| id).filter(|id| !conditions.contains(id)).collect();
    (!conditions.is_empty()).then(|| (formula.conjunction(conditions), responses))
}

/// FRET writes "upon c" as a rule for the step before c turns true, and `c -> …` for the first step.
fn onset(formula: &mut Formula, trigger: NodeId, conjuncts: &[Signed]) -> Option<NodeId> {
    let is_at_start = |condition| {
        conjuncts.iter().any(|&(id, holds)| {
            holds && matches!(formula.node(id), Node::Binary(Binary::Implies, left, _) if left == condition)
        })
    };
    let next = |(id, holds)| {
        if let (Node::Unary(Unary::Next, condition), true) = (formula.node(id), holds) { Some(condition) } else { None }
    };
    let condition = junction(formula, (trigger, true), true)
        .into_iter()
        .filter_map(next)
        .find(|&condition| is_at_start(condition))?;
    let before = formula.unary(Unary::Previous, condition);
    let is_new = formula.not(before);
    Some(formula.binary(Binary::And, condition, is_new))
}
