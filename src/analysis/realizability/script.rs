//! A beginning of the inputs: phases, in each of which some facts hold for some steps.

use crate::formula::{Bounds, Formula, Node, NodeId, Relation, Unary};
use crate::syntax::dialect::DEFAULT;
use crate::syntax::words::is_bare_atom;

/// An atom or a comparison, and whether it holds.
pub type Fact = (NodeId, bool);

pub struct Phase {
    pub steps: u64,
    pub facts: Vec<Fact>,
}

pub struct Script {
    pub phases: Vec<Phase>,
}

impl Script {
    /// It leaves out phases without a step, and joins those that are alike.
    pub fn of(all: Vec<Phase>) -> Self {
        let mut phases: Vec<Phase> = Vec::new();
        for phase in all.into_iter().filter(|phase| phase.steps > 0) {
            match phases.last_mut() {
                Some(last) if last.facts == phase.facts => last.steps += phase.steps,
                _ => phases.push(phase),
            }
        }
        Self { phases }
    }

    /// That the phases begin at the first step.
    pub fn node(&self, formula: &mut Formula) -> NodeId {
        let mut rest = None;
        for Phase { steps, facts } in self.phases.iter().rev() {
            let facts: Vec<NodeId> =
                facts.iter().map(|&(node, holds)| if holds { node } else { formula.not(node) }).collect();
            let all = formula.conjunction(facts);
            let throughout = formula.bounded_unary(Unary::Always, Bounds::between(0, steps - 1), all);
            let later = match rest {
                Some(rest) => formula.bounded_unary(Unary::Next, Bounds::exactly(*steps), rest),
                None => formula.goes_on_for(steps - 1),
            };
            rest = Some(formula.conjunction([throughout, later]));
        }
        rest.unwrap_or_else(|| formula.constant(true))
    }

    /// The same formula in lfsat's syntax.
    pub fn text(&self, formula: &Formula) -> String {
        let mut rest: Option<String> = None;
        for &Phase { steps, ref facts } in self.phases.iter().rev() {
            let all = facts.iter().map(|&fact| fact_text(formula, fact)).collect::<Vec<_>>().join(" & ");
            let now = (!facts.is_empty()).then(|| if steps == 1 { all } else { format!("G[0..{}]({all})", steps - 1) });
            let next = |steps: u64| if steps == 1 { "X".into() } else { format!("X[{steps}]") };
            let later = rest
                .map(|rest| format!("{}({rest})", next(steps)))
                .or((steps > 1).then(|| format!("{} true", next(steps - 1))));
            let parts: Vec<String> = now.into_iter().chain(later).collect();
            rest = Some(if parts.is_empty() { "true".into() } else { parts.join(" & ") });
        }
        rest.unwrap_or_default()
    }
}

fn fact_text(formula: &Formula, (node, holds): Fact) -> String {
    let spell = |name: &str| if is_bare_atom(name, &DEFAULT) { name.to_owned() } else { format!("\"{name}\"") };
    match formula.node(node) {
        Node::Atom(atom) => format!("{}{}", if holds { "" } else { "!" }, spell(formula.atoms.name(atom))),
        Node::Comparison(id) => {
            let comparison = formula.data.comparison(id);
            let [left, right] = comparison.sides.map(|side| formula.data.term_text(side, usize::MAX, spell));
            // A comparison that reads a missing step, or divides by zero, and its opposite can both be false.
            let is_total =
                formula.data.plan(comparison).extent == [0, 0] && !left.contains('/') && !right.contains('/');
            let opposite = match comparison.relation {
                Relation::Equal => Relation::Unequal,
                Relation::Unequal => Relation::Equal,
                Relation::Less => Relation::AtLeast,
                Relation::AtLeast => Relation::Less,
                Relation::AtMost => Relation::Greater,
                Relation::Greater => Relation::AtMost,
            };
            match (holds, is_total) {
                (true, _) => format!("{left} {} {right}", comparison.relation.symbol()),
                (false, true) => format!("{left} {} {right}", opposite.symbol()),
                (false, false) => format!("!({left} {} {right})", comparison.relation.symbol()),
            }
        }
        _ => unreachable!("a fact is an atom or a comparison"),
    }
}
