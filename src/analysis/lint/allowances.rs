//! Comments such as `# lint: allow clash`, by which the requirement below accepts a caution.

use std::collections::BTreeMap;

use super::cautions::{Caution, CautionKind};
use crate::specification::Specification;

/// One kind of caution that one comment allows.
#[derive(Default)]
struct Allowance {
    requirements: Vec<usize>,
    is_used: bool,
}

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
    let mut allowances: BTreeMap<(u32, &str), Allowance> = BTreeMap::new();
    for (index, stated) in spec.stated.iter().enumerate() {
        let start = stated.name.unwrap_or(stated.text).start;
        for kind in kinds_above(&spec.source, start as usize) {
            allowances.entry((start, kind)).or_default().requirements.push(index);
        }
    }
    cautions.retain(|caution| {
        let is_named = |index: &usize| {
            caution.requirements.contains(index) || caution.kind == CautionKind::Trap && caution.because.contains(index)
        };
        let mut is_allowed = false;
        for ((_, kind), allowance) in &mut allowances {
            if *kind == caution.kind.to_string() && allowance.requirements.iter().any(is_named) {
                (allowance.is_used, is_allowed) = (true, true);
            }
        }
        !is_allowed
    });
    for ((_, kind), Allowance { requirements, is_used }) in allowances {
        if is_complete && !is_used {
            let unused = Caution::new(CautionKind::UnusedAllowance, requirements, Vec::new());
            cautions.push(Caution { value: Some(kind.to_owned()), ..unused });
        }
    }
}
