//! Comments such as `# lint: allow clash`, by which the requirement below accepts a caution.

use std::collections::BTreeMap;

use super::cautions::{Caution, CautionKind};
use crate::specification::Specification;

/// The kinds that the comment lines right above this offset allow.
fn kinds_above(source: &str, offset: usize) -> Vec<&str> {
    let Some((above, start)) = source[..offset].rsplit_once('\n') else { return Vec::new() };
    let comments =
        above.rsplit('\n').map_while(|line| line.trim().strip_prefix('#').or(line.trim().strip_prefix("//")));
    let lists = comments.filter_map(|comment| comment.trim().strip_prefix("lint:")?.trim().strip_prefix("allow "));
    // What follows a dash, a colon or a bracket is the reason.
    let lists = lists.filter_map(|list| list.split([':', '(', '#']).next()?.split(" -").next());
    lists.flat_map(|list| list.split([',', ' '])).filter(|kind| !kind.is_empty() && !start.contains(';')).collect()
}

/// Takes out the cautions that are allowed. If `is_complete`, it adds one for each allowance that none needed.
pub fn apply(spec: &Specification, cautions: &mut Vec<Caution>, is_complete: bool) {
    if !spec.source.contains("lint:") {
        return;
    }
    // The instances of a `forall` share their comment.
    let mut allowances: BTreeMap<(u32, &str), (Vec<usize>, bool)> = BTreeMap::new();
    for (index, stated) in spec.stated.iter().enumerate() {
        let start = stated.name.unwrap_or(stated.text).start;
        for kind in kinds_above(&spec.source, start as usize) {
            allowances.entry((start, kind)).or_default().0.push(index);
        }
    }
    cautions.retain(|caution| {
        let is_named = |index: &usize| {
            caution.requirements.contains(index) || caution.kind == CautionKind::Trap && caution.because.contains(index)
        };
        let fitting = allowances
            .iter_mut()
            .filter(|((_, kind), (indices, _))| *kind == caution.kind.to_string() && indices.iter().any(is_named));
        fitting.map(|(_, (_, is_used))| *is_used = true).count() == 0
    });
    for ((_, kind), (indices, _)) in allowances.into_iter().filter(|(_, (_, is_used))| is_complete && !is_used) {
        cautions.push(Caution {
            value: Some(kind.to_owned()),
            ..Caution::new(CautionKind::UnusedAllowance, indices, Vec::new())
        });
    }
}
