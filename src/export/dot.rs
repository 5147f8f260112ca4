//! The normal-form transition system as a Graphviz graph.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::notation;
use super::print::Printer;
use crate::budget::{Budget, Reason};
use crate::diagnostic::printable;
use crate::formula::{Binary, Formula, Nnf, NnfId, Node, NodeId, Op, Tense, ToNnf, Unary, from_nnf};
use crate::lower::{Lowered, unfold_node};
use crate::specification::Specification;
use crate::transition::listed::{Edges, NormalForm, State};

const LABEL_BYTES: usize = 60;
const LABEL_LINES: usize = 12;
const RULE_LINES: usize = 60;
/// A state may have exponentially many edges to a few others.
const MOST_EDGES_PER_STATE: usize = 100;

/// A drawing of the transition system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph {
    /// The graph in the DOT language.
    pub dot: String,
    /// The states drawn.
    pub states: usize,
    /// How many of them are accepting.
    pub accepting: usize,
    /// Whether there is more than was drawn: states past the cap, very many edges, or what the budget left no time for.
    pub truncated: bool,
}

/// Draws the states reachable from the specification, nearest first, up to `max_states`.
///
/// ```
/// let graph = lfsat::graph(&"G(a U b)".parse()?, 100, &Default::default())?;
/// assert_eq!((graph.states, graph.truncated), (2, false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the budget runs out before the first state.
pub fn graph(spec: &Specification, max_states: usize, budget: &Budget) -> Result<Graph, Reason> {
    let (mut formula, roots) = lowered(spec, budget)?;
    let mut conversion = ToNnf::new(&formula);
    let (root, unstated) = (conversion.convert(roots[0], budget)?, conversion.convert(roots[1], budget)?);
    let mut nnf = conversion.nnf;
    // The `G` rules are owed in every state, so they are stated once. Those about one step only limit the edges.
    let (rules, mut owed): (Vec<NnfId>, Vec<NnfId>) =
        nnf.flatten(Op::And, root).into_iter().partition(|&id| nnf.always_body(id).is_some());
    let mut step_rules = Vec::new();
    for rule in rules.iter().copied().chain(nnf.flatten(Op::And, unstated)) {
        match nnf.always_body(rule).unwrap_or(rule) {
            body if nnf.is_propositional(body) => step_rules.push(body),
            _ => owed.push(rule),
        }
    }
    let (root, step_rule) = (nnf.make(Op::And, &owed), nnf.make(Op::And, &step_rules));
    let (mut system, mut listing) = (NormalForm::new(&mut nnf, budget), Listing::default());
    (system.step_rule, system.is_frugal) = (step_rule, true);
    listing.truncated |= listing.explore(&mut system, root, max_states).is_err();

    let edges: Vec<_> = listing.edges.iter().map(|(&ends, conditions)| (ends, any_of(&mut nnf, conditions))).collect();
    let shown = listing.states.iter().flat_map(|(state, _)| state.owed.iter().chain(&state.recalled)).chain(&rules);
    let nodes = from_nnf(
        &mut formula,
        &nnf,
        &shown.copied().chain(edges.iter().map(|&(_, condition)| condition)).collect::<Vec<_>>(),
    );
    let mut printer = Printer::new(&formula, &notation::DEFAULT);
    let mut lines = |ids: Vec<NnfId>, most: usize| {
        let mut lines: Vec<String> = ids.iter().take(most).map(|&id| label(&mut printer, nodes[id])).collect();
        lines.extend((ids.len() > most).then(|| format!("and {} more", ids.len() - most)));
        lines
    };
    let mut dot = String::from(
        "digraph lfsat {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> s0;\n",
    );
    if !rules.is_empty() {
        dot += &format!(
            "  rules [shape=note, style=solid, label=\"In every state:\\l{}\\l\"];\n",
            lines(rules.clone(), RULE_LINES).join("\\l")
        );
    }
    for (index, (state, accepting)) in listing.states.iter().enumerate() {
        let mut own =
            lines(state.owed.iter().copied().filter(|id| rules.binary_search(id).is_err()).collect(), LABEL_LINES);
        own.extend(own.is_empty().then(|| "true".into()));
        own.extend(
            lines(state.recalled.iter().copied().collect(), LABEL_LINES).iter().map(|line| format!("[past: {line}]")),
        );
        dot += &format!(
            "  s{index} [label=\"{}\"{}];\n",
            own.join("\\n"),
            if *accepting { ", peripheries=2" } else { "" }
        );
    }
    for ((from, to), condition) in edges {
        dot += &format!("  s{from} -> s{to} [label=\"{}\"];\n", lines(vec![condition], 1).concat());
    }
    if listing.truncated {
        dot += &format!("  label=\"truncated at {} states\";\n", listing.states.len());
    }
    let accepting = listing.states.iter().filter(|(_, accepting)| *accepting).count();
    Ok(Graph { dot: dot + "}\n", states: listing.states.len(), accepting, truncated: listing.truncated })
}

/// The specification over atoms, and the rules on single steps that go without saying.
fn lowered(spec: &Specification, budget: &Budget) -> Result<(Formula, [NodeId; 2]), Reason> {
    let Lowered { mut formula, roots, mut rules, .. } = Lowered::new(&spec.formula, &[spec.root], budget)?;
    let least_length = formula.goes_on_for(spec.limits.min_length - 1);
    rules.push(spec.limits.per_step.rule_over(spec.formula.atoms.len(), &mut formula));
    let mut roots = [formula.conjunction([roots[0], least_length]), formula.conjunction(rules)];
    // A bound into the future counts down from state to state. One into the past needs each step remembered.
    formula.rebuild(&mut roots, budget, |formula, node| match node {
        // FRET writes its `G` rules as `LAST V rule`.
        Node::Binary(Binary::Release, end, rule) if end == formula.last() => Ok(formula.unary(Unary::Always, rule)),
        _ if node.tense() == Some(Tense::Past) => unfold_node(formula, node, budget),
        _ => Ok(formula.add(node)),
    })?;
    Ok((formula, roots))
}

fn label(printer: &mut Printer, node: NodeId) -> String {
    printer.formula(node, LABEL_BYTES);
    printable(&std::mem::take(&mut printer.text))
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace("&", "&amp;")
        .replace(" &amp; ", " & ")
}

/// The disjunction, less each conjunct and each condition that another makes needless.
fn any_of(nnf: &mut Nnf, conditions: &[NnfId]) -> NnfId {
    // `a | (a & b)` inside a condition is `a`.
    let absorbed = |nnf: &mut Nnf, id| {
        let ways = nnf.operands(id).to_vec();
        let is_needed =
            |way: &NnfId| nnf.op(*way) != Op::And || !nnf.operands(*way).iter().any(|part| ways.contains(part));
        if nnf.op(id) == Op::Or {
            nnf.make(Op::Or, &ways.iter().copied().filter(is_needed).collect::<Vec<_>>())
        } else {
            id
        }
    };
    let conditions: Vec<Vec<NnfId>> = conditions
        .iter()
        .map(|&condition| nnf.flatten(Op::And, condition).into_iter().map(|id| absorbed(nnf, id)).collect())
        .collect();
    let opposite =
        |id| if let Op::Literal(atom, positive) = nnf.op(id) { Some(NnfId::literal(atom, !positive)) } else { None };
    let cube = |conjuncts: &Vec<NnfId>| {
        let all: BTreeSet<NnfId> = conjuncts.iter().copied().filter(|&id| id != NnfId::TRUE).collect();
        all.iter()
            .copied()
            .filter(|&id| nnf.op(id) != Op::Or || !nnf.operands(id).iter().any(|way| all.contains(way)))
            .collect()
    };
    let (mut pending, mut kept): (Vec<BTreeSet<NnfId>>, Vec<BTreeSet<NnfId>>) =
        (conditions.iter().rev().map(cube).collect(), Vec::new());
    // The literal of `long` that it can lose, since `short` covers the other value.
    let needless = |short: &BTreeSet<NnfId>, long: &BTreeSet<NnfId>| {
        let mut extra = short.difference(long);
        opposite(*extra.next()?).filter(|literal| extra.next().is_none() && long.contains(literal))
    };
    while let Some(mut cube) = pending.pop() {
        while let Some(literal) = kept.iter().find_map(|other| needless(other, &cube)) {
            cube.remove(&literal);
        }
        if !kept.iter().any(|other| other.is_subset(&cube)) {
            pending.extend(kept.extract_if(.., |other| cube.is_subset(other) || needless(&cube, other).is_some()));
            kept.push(cube);
        }
    }
    let ways: Vec<NnfId> = kept.iter().map(|cube| nnf.make(Op::And, &Vec::from_iter(cube.iter().copied()))).collect();
    nnf.make(Op::Or, &ways)
}

#[derive(Default)]
struct Listing {
    /// Each state, and whether it is accepting.
    states: Vec<(State, bool)>,
    numbers: FxHashMap<State, usize>,
    /// The conditions of the edges between two states.
    edges: BTreeMap<(usize, usize), Vec<NnfId>>,
    truncated: bool,
}

impl Listing {
    fn explore(&mut self, system: &mut NormalForm, root: NnfId, max_states: usize) -> Result<(), Reason> {
        self.number(system.initial(root), system)?;
        let mut from = 0;
        while let Some((state, _)) = self.states.get(from) {
            let mut edges = Edges::of(state);
            for count in 0.. {
                let edge = match system.next_edge(&mut edges) {
                    Ok(None) => break,
                    Ok(Some(edge)) if count < MOST_EDGES_PER_STATE => edge,
                    Ok(Some(_)) | Err(Reason::Incomplete) => {
                        self.truncated = true;
                        break;
                    }
                    Err(reason) => return Err(reason),
                };
                if self.states.len() >= max_states && !self.numbers.contains_key(&edge.to) {
                    self.truncated = true;
                    return Ok(());
                }
                let to = self.number(edge.to, system)?;
                let condition = system.essence(edge.condition)?;
                self.edges.entry((from, to)).or_default().push(condition);
            }
            from += 1;
        }
        Ok(())
    }

    fn number(&mut self, state: State, system: &mut NormalForm) -> Result<usize, Reason> {
        if let Some(&number) = self.numbers.get(&state) {
            return Ok(number);
        }
        let number = self.states.len();
        self.states.push((state.clone(), false));
        self.states[number].1 = system.last_step(&state)?.is_some();
        self.numbers.insert(state, number);
        Ok(number)
    }
}
