//! Requirements that have no atom in common share only the trace's length, so their conflicts can be sought apart.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::cores::{Enumeration, difference};
use super::oracle::{Catalogue, ItemId};
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask};
use crate::formula::{Node, NodeId, PerStep};
use crate::groups::Groups;
use crate::specification::Specification;

/// With fewer requirements, one search over all is quick enough.
const FEWEST_REQUIREMENTS: usize = 32;

/// The requirements in groups that share no atom, if that is worth it. All that have variables are one group.
pub fn independent_parts(spec: &Specification) -> Option<Vec<Vec<usize>>> {
    if spec.stated.len() < FEWEST_REQUIREMENTS || spec.limits.per_step != PerStep::Any {
        return None;
    }
    let (count, formula) = (spec.stated.len(), &spec.formula);
    let (mut groups, mut has_names) = (Groups::new(count + formula.len() + 1), vec![false; formula.len()]);
    for (id, node) in formula.iter() {
        has_names[id.index()] = matches!(node, Node::Atom(_) | Node::Comparison(_))
            || node.operands().any(|operand| has_names[operand.index()]);
    }
    for id in formula.reachable(&spec.requirement_nodes()) {
        let data = matches!(formula.node(id), Node::Comparison(_)).then_some(formula.len());
        let shared = formula.node(id).operands().map(NodeId::index).filter(|&operand| has_names[operand]).chain(data);
        shared.for_each(|other| groups.join(count + id.index(), count + other));
    }
    spec.stated.iter().enumerate().for_each(|(index, stated)| groups.join(index, count + stated.node.index()));
    let mut parts = groups.into_lists();
    parts.iter_mut().for_each(|part| part.retain(|&member| member < count));
    parts.retain(|part| !part.is_empty());
    (parts.len() > 1).then_some(parts)
}

/// Shows `found` each core within a part. Then says whether that is all, or `found` has had enough.
///
/// It is all if the satisfiable sets of all parts have traces of one length.
pub fn each_core_within(
    spec: &Specification,
    parts: &[Vec<usize>],
    options: &Options,
    budget: &Budget,
    mut found: impl FnMut(&[ItemId]) -> ControlFlow<()>,
) -> Result<bool, Reason> {
    let mut satisfiable: Vec<(Vec<NodeId>, u64)> = Vec::new();
    for part in parts {
        let nodes: Vec<NodeId> = part.iter().map(|&index| spec.stated[index].node).collect();
        let (formula, copies) = spec.formula.extract(&[&nodes[..], &[spec.assumptions]].concat());
        let catalogue = Catalogue::new(
            &formula,
            nodes.iter().map(|node| copies[node]).collect(),
            copies[&spec.assumptions],
            options,
            budget,
        )?;
        let items: Vec<ItemId> = (0..part.len()).map(ItemId).collect();
        let mut enumeration = Enumeration::new(&items);
        let in_whole = |core: &[ItemId]| found(&core.iter().map(|item| ItemId(part[item.0])).collect::<Vec<_>>());
        // If the limits alone allow no trace, that is the only conflict.
        if !catalogue.with_oracle(&items, |oracle| enumeration.run(oracle, in_whole))?
            || enumeration.corrections.is_empty()
        {
            return Ok(true);
        }
        let kept = |left_out| difference(&items, left_out).iter().map(|item| nodes[item.0]).collect();
        satisfiable.extend(enumeration.corrections.iter().map(|(left_out, length)| (kept(left_out), *length)));
    }
    let longest = satisfiable.iter().map(|&(_, length)| length).max().unwrap_or(1);
    for (nodes, _) in satisfiable.iter().filter(|&&(_, length)| length < longest) {
        let (mut formula, copies) = spec.formula.extract(nodes);
        let roots: Vec<NodeId> =
            nodes.iter().map(|node| copies[node]).chain([formula.goes_on_for(longest - 1)]).collect();
        if ask(
            &formula,
            &roots,
            PATIENT,
            &Options { max_length: NonZeroUsize::new(longest as usize), ..*options },
            budget,
        )?
        .is_none()
        {
            return Ok(false);
        }
    }
    Ok(true)
}
