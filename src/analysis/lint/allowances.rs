//! Comments such as `# lint: allow clash`, by which the requirement below accepts a caution, or that it is needless.

use std::collections::BTreeMap;

use super::cautions::{Caution, CautionKind};
use super::report::{Finding, LintReport};
use crate::answer::Verdict;
use crate::specification::Specification;

/// One kind that one comment allows.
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

/// Takes out what is allowed. If nothing was left open, it adds a caution for each allowance that was not needed.
pub fn apply(spec: &Specification, report: &mut LintReport) {
    if !spec.source.contains("lint:") {
        return;
    }
    // The instances of a `forall` share their comment.
    let mut allowances: BTreeMap<(u32, &str), Allowance> = BTreeMap::new();
    for (index, stated) in spec.stated.iter().enumerate() {
        let start = stated.start();
        for kind in kinds_above(&spec.source, start as usize) {
            allowances.entry((start, kind)).or_default().requirements.push(index);
        }
    }
    let mut is_allowed = |wanted: &str, named: &[usize]| {
        let mut is_allowed = false;
        for ((_, kind), allowance) in &mut allowances {
            if *kind == wanted && allowance.requirements.iter().any(|index| named.contains(index)) {
                (allowance.is_used, is_allowed) = (true, true);
            }
        }
        is_allowed
    };
    report.cautions.retain(|Caution { kind, requirements, because, trigger, .. }| {
        let causes = if *kind == CautionKind::Trap { &because[..] } else { trigger.as_slice() };
        !is_allowed(&kind.to_string(), &[requirements, causes].concat())
    });
    let allowed: Vec<Finding> = report
        .findings
        .extract_if(.., |finding| match finding {
            Finding::Redundant { requirement, .. } => is_allowed("redundant", &[*requirement]),
            Finding::Valid { requirement } => is_allowed("valid", &[*requirement]),
            _ => false,
        })
        .collect();
    // Of a rule that is stated twice, each copy makes the other redundant, and one comment does for both.
    let is_copy =
        |one: usize, other: usize| allowed.contains(&Finding::Redundant { requirement: other, because: vec![one] });
    report.findings.retain(|finding| match finding {
        Finding::Redundant { requirement, because } => !because.iter().any(|&other| is_copy(*requirement, other)),
        _ => true,
    });
    let is_complete = report.open.is_empty() && matches!(report.answer.verdict, Verdict::Sat(_));
    for ((_, kind), Allowance { requirements, is_used }) in allowances {
        if is_complete && !is_used {
            let unused = Caution::new(CautionKind::UnusedAllowance, requirements);
            report.cautions.push(Caution { value: Some(kind.to_owned()), ..unused });
        }
    }
}
