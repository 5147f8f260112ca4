//! The normal-form transition system as a Graphviz graph.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::notation;
use super::print::Printer;
use crate::budget::{Budget, Reason};
use crate::diagnostic::printable;
use crate::formula::{NnfId, Op, Tense, ToNnf, from_nnf};
use crate::lower::{Lowered, unfold_node};
use crate::specification::Specification;
use crate::transition::listed::{Edges, NormalForm, State};

const LABEL_BYTES: usize = 60;
const LABEL_LINES: usize = 12;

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
    /// Whether there are more states than the cap allowed.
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
/// If the budget runs out.
pub fn graph(spec: &Specification, max_states: usize, budget: &Budget) -> Result<Graph, Reason> {
    let Lowered { mut formula, roots, mut rules, .. } = Lowered::new(&spec.formula, &[spec.root], budget)?;
    let least_length = formula.goes_on_for(spec.limits.min_length - 1);
    rules.push(spec.limits.per_step.rule_over(spec.formula.atoms.len(), &mut formula));
    let mut roots = [formula.conjunction([roots[0], least_length]), formula.conjunction(rules)];
    // A bound into the future counts down from state to state. One into the past needs each step remembered.
    formula.rebuild(&mut roots, budget, |formula, node| {
        if node.tense() == Some(Tense::Past) { unfold_node(formula, node, budget) } else { Ok(formula.add(node)) }
    })?;
    let mut conversion = ToNnf::new(&formula);
    let (root, step_rule) = (conversion.convert(roots[0], budget)?, conversion.convert(roots[1], budget)?);
    let mut nnf = conversion.nnf;
    let mut listing = Listing::default();
    // The rule on atoms per step is the same in every state, so it limits the edges and is not drawn.
    let mut system = NormalForm::new(&mut nnf, budget);
    let bodies: Vec<NnfId> = system
        .nnf
        .flatten(Op::And, step_rule)
        .into_iter()
        .map(|rule| system.nnf.always_body(rule).unwrap_or(rule))
        .collect();
    system.step_rule = system.nnf.make(Op::And, &bodies);
    listing.explore(&mut system, root, max_states)?;
    let edges: Vec<_> = listing.edges.iter().map(|(&ends, conditions)| (ends, nnf.make(Op::Or, conditions))).collect();

    let shown = listing.states.iter().flat_map(|(state, _)| state.owed.iter().chain(&state.recalled));
    let roots: Vec<NnfId> = shown.copied().chain(edges.iter().map(|&(_, condition)| condition)).collect();
    let nodes = from_nnf(&mut formula, &nnf, &roots);
    let mut printer = Printer::new(&formula, &notation::DEFAULT);
    let mut label = |id: NnfId| {
        printer.formula(nodes[id], LABEL_BYTES);
        printable(&std::mem::take(&mut printer.text))
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace("&", "&amp;")
            .replace(" &amp; ", " & ")
    };

    let mut dot = String::from(
        "digraph lfsat {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> s0;\n",
    );
    for (index, (state, accepting)) in listing.states.iter().enumerate() {
        let mut lines: Vec<String> = state.owed.iter().take(LABEL_LINES).map(|&id| label(id)).collect();
        lines.extend(state.owed.is_empty().then(|| "true".into()));
        lines.extend((state.owed.len() > LABEL_LINES).then(|| format!("and {} more", state.owed.len() - LABEL_LINES)));
        lines.extend(state.recalled.iter().take(LABEL_LINES).map(|&id| format!("[past: {}]", label(id))));
        dot += &format!(
            "  s{index} [label=\"{}\"{}];\n",
            lines.join("\\n"),
            if *accepting { ", peripheries=2" } else { "" }
        );
    }
    for ((from, to), condition) in edges {
        dot += &format!("  s{from} -> s{to} [label=\"{}\"];\n", label(condition));
    }
    if listing.truncated {
        dot += &format!("  label=\"truncated at {} states\";\n", listing.states.len());
    }
    let accepting = listing.states.iter().filter(|(_, accepting)| *accepting).count();
    Ok(Graph { dot: dot + "}\n", states: listing.states.len(), accepting, truncated: listing.truncated })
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
            while let Some(edge) = system.next_edge(&mut edges)? {
                if self.states.len() >= max_states && !self.numbers.contains_key(&edge.to) {
                    self.truncated = true;
                    return Ok(());
                }
                let to = self.number(edge.to, system)?;
                self.edges.entry((from, to)).or_default().push(edge.condition);
            }
            from += 1;
        }
        Ok(())
    }

    fn number(&mut self, state: State, system: &mut NormalForm) -> Result<usize, Reason> {
        if let Some(&number) = self.numbers.get(&state) {
            return Ok(number);
        }
        self.states.push((state.clone(), system.last_step(&state)?.is_some()));
        self.numbers.insert(state, self.states.len() - 1);
        Ok(self.states.len() - 1)
    }
}
