//! What may be wrong with a specification that can hold.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::analysis::Play;
use crate::trace::Trace;

/// A kind of [`Caution`]. It displays as its name in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum CautionKind {
    /// The requirement's trigger can never occur.
    Vacuous,
    /// The triggers of two requirements can occur so many steps apart if either is dropped, but not with both.
    /// Or, without an offset, they and others rule out the trigger of one of them.
    Clash,
    /// The requirements have the same name.
    DuplicateName,
    /// The atoms differ only in case or `_`, or one is used once and is a letter away from the other.
    SimilarAtoms,
    /// A value of an enumeration can be entered and never left, though these requirements offer a way out.
    Trap,
    /// [`crate::Finding::Unanswerable`], which for FRET is only a caution.
    Unanswerable,
    /// A comment allows a caution that the requirement does not get.
    UnusedAllowance,
    /// [`crate::Finding::Unrealizable`], which for FRET is only a caution.
    Unrealizable,
    /// Some trace has a mode or a trigger, but no controller can afford it, since these requirements would collide.
    Avoided,
    /// These requirements limit the length of a trace, and the file does not say so.
    ShortTraces,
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
    /// The atoms that are similar, or the one that is avoided.
    pub atoms: Vec<String>,
    /// The variable of a trap, or of a mode that is avoided.
    pub variable: Option<String>,
    /// Its value, or the kind that an unused allowance names.
    pub value: Option<String>,
    /// The inputs that are unanswerable, as a formula.
    pub scenario: Option<String>,
    /// The requirement whose trigger is avoided.
    pub trigger: Option<usize>,
    /// How the requirements collide. For what is avoided, it begins at a step that has it.
    pub play: Option<Play>,
    /// The most steps that a trace can have.
    pub length: Option<u64>,
}

impl Caution {
    pub(super) fn new(kind: CautionKind, requirements: Vec<usize>) -> Self {
        let (because, offset, common, trace, atoms, variable, value) = Default::default();
        let (scenario, trigger, play, length) = Default::default();
        Self {
            kind,
            requirements,
            because,
            offset,
            common,
            trace,
            atoms,
            variable,
            value,
            scenario,
            trigger,
            play,
            length,
        }
    }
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
