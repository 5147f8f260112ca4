//! A beginning of the inputs: phases, in each of which some facts hold for some steps.

use crate::budget::{Budget, Reason};
use crate::formula::{Bounds, Formula, Node, NodeId, Relation, Unary};
use crate::syntax::dialect::DEFAULT;
use crate::syntax::words::is_bare_atom;
use crate::trace::{Runs, Time, truth};

/// An atom or a comparison, and whether it holds.
pub type Fact = (NodeId, bool);

#[derive(Clone, PartialEq)]
pub struct Phase {
    pub steps: u64,
    pub facts: Vec<Fact>,
}

#[derive(Clone, PartialEq)]
pub struct Script {
    /// Whether the phases may begin at any step, and not only at the first.
    pub floats: bool,
    pub phases: Vec<Phase>,
}

impl Script {
    /// What the observations come to on the first `length` steps.
    pub fn observed(
        formula: &Formula,
        observations: &[NodeId],
        runs: &Runs,
        length: u64,
        budget: &Budget,
    ) -> Result<Self, Reason> {
        let holds = truth(formula, observations, runs, 0..length as Time, budget)?;
        let changes = holds.iter().flat_map(|holds| holds.iter()).flat_map(|steps| [steps.start, steps.end]);
        let mut cuts: Vec<Time> = changes.chain([0, length as Time]).filter(|&cut| cut <= length as Time).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let phase = |ends: &[Time]| Phase {
            steps: (ends[1] - ends[0]) as u64,
            facts: observations.iter().zip(&holds).map(|(&node, holds)| (node, holds.contains(ends[0]))).collect(),
        };
        Ok(Self { floats: false, phases: cuts.windows(2).map(phase).collect() })
    }

    pub fn length(&self) -> u64 {
        self.phases.iter().map(|phase| phase.steps).sum()
    }

    /// The script with only the facts that `keeps` accepts in each phase, and with phases that are then alike as one.
    pub fn keeping(&self, keeps: impl Fn(usize, Fact) -> bool) -> Self {
        let mut phases: Vec<Phase> = Vec::new();
        for (place, Phase { steps, facts }) in self.phases.iter().enumerate().filter(|(_, phase)| phase.steps > 0) {
            let facts: Vec<Fact> = facts.iter().copied().filter(|&fact| keeps(place, fact)).collect();
            match phases.last_mut() {
                Some(last) if last.facts == facts => last.steps += steps,
                _ => phases.push(Phase { steps: *steps, facts }),
            }
        }
        Self { phases, floats: self.floats }
    }

    /// That the phases begin at this step.
    pub fn beginning_now(&self, formula: &mut Formula) -> NodeId {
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

    pub fn node(&self, formula: &mut Formula) -> NodeId {
        let now = self.beginning_now(formula);
        if self.floats { formula.unary(Unary::Eventually, now) } else { now }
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
        let text = rest.unwrap_or_default();
        if self.floats { format!("F({text})") } else { text }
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
