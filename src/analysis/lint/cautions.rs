//! What may be wrong with a specification that can hold.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::specification::Specification;
use crate::trace::Trace;

/// A kind of [`Caution`]. It displays as its name in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CautionKind {
    /// The requirement's trigger can never occur.
    Vacuous,
    /// The triggers of two requirements can occur so many steps apart if either is dropped, but not with both.
    Clash,
    /// The requirements have the same name.
    DuplicateName,
    /// The atoms differ only in case or `_`.
    SimilarAtoms,
    /// A value of an enumeration can be entered and never left, though these requirements offer a way out.
    Trap,
    /// [`crate::Finding::Unanswerable`], which for FRET is only a caution.
    Unanswerable,
    /// A comment allows a caution that the requirement does not get.
    UnusedAllowance,
}

impl std::fmt::Display for CautionKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            CautionKind::Vacuous => "vacuous",
            CautionKind::Clash => "clash",
            CautionKind::DuplicateName => "duplicate-name",
            CautionKind::SimilarAtoms => "similar-atoms",
            CautionKind::Trap => "trap",
            CautionKind::Unanswerable => "unanswerable",
            CautionKind::UnusedAllowance => "unused-allowance",
        })
    }
}

/// Something that is likely a fault, though some trace satisfies the specification. Requirements are given by index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caution {
    /// What it is about.
    pub kind: CautionKind,
    /// In a clash, the one whose trigger comes first, and then the other.
    pub requirements: Vec<usize>,
    /// A set of requirements that rules the triggers out. It is minimal unless a question about it was left open.
    pub because: Vec<usize>,
    /// In a clash, how many steps after the first trigger the second comes.
    pub offset: Option<u64>,
    /// In a clash, the one of the two that is in more clashes. Those with the same one are listed together.
    pub common: Option<usize>,
    /// In a clash, the start of a trace, up to the second trigger. Where inputs are unanswerable, those inputs.
    pub trace: Option<Trace>,
    /// The atoms that are similar.
    pub atoms: Vec<String>,
    /// The variable of a trap.
    pub variable: Option<String>,
    /// The value of a trap, or the kind that an unused allowance names.
    pub value: Option<String>,
    /// The inputs that are unanswerable, as a formula.
    pub scenario: Option<String>,
}

impl Caution {
    pub(super) fn new(kind: CautionKind, requirements: Vec<usize>, because: Vec<usize>) -> Self {
        let (offset, common, trace, atoms, variable, value, scenario) = Default::default();
        Self { kind, requirements, because, offset, common, trace, atoms, variable, value, scenario }
    }
}

pub fn about_names(spec: &Specification) -> Vec<Caution> {
    let (mut named, mut spelt) = (BTreeMap::<_, Vec<usize>>::new(), BTreeMap::<_, Vec<&str>>::new());
    for requirement in spec.requirements() {
        requirement
            .name
            .filter(|name| !name.is_empty())
            .into_iter()
            .for_each(|name| named.entry(name).or_default().push(requirement.index));
    }
    spec.atoms().for_each(|atom| spelt.entry(atom.replace('_', "").to_lowercase()).or_default().push(atom));
    let twice = named
        .into_values()
        .filter(|indices| indices.len() > 1)
        .map(|indices| Caution::new(CautionKind::DuplicateName, indices, Vec::new()));
    let users = users_of_atoms(spec);
    let similar = spelt.into_values().filter(|atoms| atoms.len() > 1).map(|atoms| {
        let mut requirements: Vec<usize> = atoms
            .iter()
            .filter_map(|name| spec.formula.atoms.find(name))
            .flat_map(|atom| &users[atom.index()])
            .copied()
            .collect();
        requirements.sort_unstable();
        requirements.dedup();
        Caution {
            atoms: atoms.into_iter().map(String::from).collect(),
            ..Caution::new(CautionKind::SimilarAtoms, requirements, Vec::new())
        }
    });
    twice.chain(similar).collect()
}

/// For each atom, the requirements that name it.
pub fn users_of_atoms(spec: &Specification) -> Vec<Vec<usize>> {
    let (mut users, mut last_user) = (vec![Vec::new(); spec.formula.atoms.len()], vec![usize::MAX; spec.formula.len()]);
    for (index, stated) in spec.stated.iter().enumerate() {
        let mut pending = vec![stated.node];
        while let Some(id) = pending.pop() {
            match spec.formula.node(id) {
                _ if std::mem::replace(&mut last_user[id.index()], index) == index => {}
                crate::formula::Node::Atom(atom) => users[atom.index()].push(index),
                node => pending.extend(node.operands()),
            }
        }
    }
    users
}

/// Groups the clashes around the requirements that are in most of them, each group's simplest first.
pub fn ranked(mut clashes: Vec<Caution>) -> Vec<Caution> {
    clashes.sort_by_key(|clash| (clash.because.len(), clash.offset, clash.requirements.clone()));
    let mut ranked = Vec::new();
    loop {
        let mut counts = BTreeMap::<usize, usize>::new();
        clashes.iter().flat_map(|clash| &clash.requirements).for_each(|&index| *counts.entry(index).or_default() += 1);
        let Some((common, _)) = counts.into_iter().min_by_key(|&(_, count)| Reverse(count)) else { return ranked };
        ranked.extend(
            clashes
                .extract_if(.., |clash| clash.requirements.contains(&common))
                .map(|clash| Caution { common: Some(common), ..clash }),
        );
    }
}
