//! A specification: requirements read from one input, and the rule on atoms per step.

mod contract;
mod definitions;
mod expectation;
mod outline;
mod pairing;

pub use contract::{Conjunct, Contract, Name, conjuncts, names};
pub use definitions::{Cases, Definition, Definitions, Epoch, Indices, SourceTree, Template};
pub use expectation::{Expect, Expectation, Expected};
pub use outline::{Outline, PhraseId};
pub use pairing::{Pairing, PairingRule, Partner};

use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Formula, NodeId, PerStep, StepLength};
use crate::syntax::Span;

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// lfsat's own, which takes most spellings in use.
    Default,
    /// Spot's, where a bare `X` is weak.
    Spot,
    /// BLACK's, where `->` binds tighter than `&`.
    Black,
    /// aalta's and aaltaf's, where everything groups left.
    Aalta,
    /// A Declare model.
    Declare,
    /// That of LTLf2DFA, flloat and pylogics, where a pure-past formula is judged at the last step.
    Ltlf2dfa,
    /// Mission-time LTL, where a trace outlasts the formula's horizon.
    Mltl,
    /// Signal temporal logic in discrete time: MLTL's horizon, with comparisons of reals.
    Stl,
    /// NuSMV's, and that of the formulas which FRET writes.
    Smv,
    /// FRET's JSON export.
    Fret,
    /// RTAMT's, in discrete time.
    Rtamt,
}

impl Syntax {
    /// The extensions by which inputs are known, in lower case.
    pub const EXTENSIONS: &[(&str, Syntax)] = &[
        ("ltlf", Syntax::Default),
        ("ltl", Syntax::Default),
        ("pltl", Syntax::Default),
        ("decl", Syntax::Declare),
        ("mltl", Syntax::Mltl),
        ("stl", Syntax::Stl),
        ("ltlfmt", Syntax::Black),
    ];

    pub(crate) fn for_extension(extension: &str) -> Option<Syntax> {
        Self::EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension)).map(|&(_, syntax)| syntax)
    }
}

/// Which traces count.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub per_step: PerStep,
    pub min_length: u64,
}

impl Limits {
    pub fn and(self, other: Limits) -> Limits {
        Limits { per_step: self.per_step.max(other.per_step), min_length: self.min_length.max(other.min_length) }
    }

    /// The limits as a formula, together with `others`.
    pub fn rule(self, formula: &mut Formula, others: &[NodeId]) -> NodeId {
        let rules = [
            (self.per_step != PerStep::Any).then(|| self.per_step.rule(formula)),
            (self.min_length > 1).then(|| formula.goes_on_for(self.min_length - 1)),
        ];
        formula.conjunction(rules.into_iter().flatten().chain(others.iter().copied()))
    }
}

/// Whose promise a requirement is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Each of its conjuncts over inputs alone is the environment's, and the others are the controller's.
    Unmarked,
    Assumption,
    Guarantee,
}

#[derive(Clone, Debug)]
pub struct Stated {
    pub node: NodeId,
    pub role: Role,
    pub name: Option<Span>,
    pub text: Span,
    pub phrase: Option<PhraseId>,
    /// The sentence that the formula was made from.
    pub description: Option<Span>,
    /// What activates a Declare constraint.
    pub activation: Option<NodeId>,
    /// The name of the input that it was added from.
    pub origin: Option<Span>,
    /// For an instance of a `forall`, its name with the index.
    pub instance: Option<String>,
    /// What a log is judged by, where `node` had to leave out a relation between events.
    pub pairing: Option<Box<Pairing>>,
}

impl Stated {
    pub fn new(node: NodeId, name: Option<Span>, text: Span) -> Self {
        Self {
            node,
            role: Role::Unmarked,
            name,
            text,
            phrase: None,
            description: None,
            activation: None,
            origin: None,
            instance: None,
            pairing: None,
        }
    }

    /// Where it begins in the source, with its name if it has one.
    pub fn start(&self) -> u32 {
        self.name.unwrap_or(self.text).start
    }
}

/// An input whose text the source has as it was written, which a JSON export is not.
#[derive(Clone, Copy, Debug)]
pub struct Document {
    /// Its name, if it was added.
    pub origin: Option<Span>,
    pub text: Span,
}

/// The conjunction of one or more requirements.
///
/// ```
/// let spec: lfsat::Specification = "safe: G !crash;\nF landed;".parse()?;
/// let second = spec.requirement(1).unwrap();
/// assert_eq!((second.name, second.line, second.text), (None, 2, "F landed"));
///
/// let error = "a U".parse::<lfsat::Specification>().unwrap_err();
/// assert_eq!(error.to_string(), "line 1, column 4: expected a formula after `U`");
/// # Ok::<(), lfsat::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) formula: Formula,
    /// All requirements together.
    pub(crate) root: NodeId,
    /// What `limits` and `recursions` demand. It is part of every question, and no requirement.
    pub(crate) assumptions: NodeId,
    /// The rules of the variables whose definitions refer to their own past.
    pub(crate) recursions: Vec<NodeId>,
    pub(crate) limits: Limits,
    pub(crate) syntax: Syntax,
    pub(crate) source: String,
    pub(crate) documents: Vec<Document>,
    pub(crate) stated: Vec<Stated>,
    pub(crate) outline: Outline,
    pub(crate) definitions: Definitions,
    /// The atoms and variables that the environment sets.
    pub(crate) inputs: Vec<String>,
    pub(crate) expects: Vec<Expect>,
    pub(crate) lines: Vec<u32>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) conditions_ignored: bool,
    pub(crate) relations_ignored: bool,
}

/// One requirement, as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement<'a> {
    /// Its place among the requirements, from 0.
    pub index: usize,
    /// The name in front of it, if any.
    pub name: Option<&'a str>,
    /// The line where it starts, from 1.
    pub line: usize,
    /// Its text, without the name.
    pub text: &'a str,
    /// The sentence that it was made from, in FRET.
    pub description: Option<&'a str>,
    /// Where it came from, if [`Specification::and`] added it.
    pub origin: Option<&'a str>,
}

impl Specification {
    /// The requirements, in the order written.
    pub fn requirements(&self) -> impl Iterator<Item = Requirement<'_>> {
        (0..).map_while(|index| self.requirement(index))
    }

    /// The requirement with this index, if there is one.
    pub fn requirement(&self, index: usize) -> Option<Requirement<'_>> {
        let Stated { name, text, description, origin, instance, .. } = self.stated.get(index)?;
        let name = instance.as_deref().or(name.map(|name| name.of(&self.source)));
        Some(Requirement {
            index,
            name,
            line: self.lines[index] as usize,
            text: text.of(&self.source),
            description: description.map(|text| text.of(&self.source)),
            origin: origin.map(|name| name.of(&self.source)),
        })
    }

    /// The atoms or activities, in order of first appearance.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = &str> {
        self.formula.atoms.names().iter().map(String::as_str)
    }

    /// The variables or attributes, in order of first appearance.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.formula.data.variables().iter().map(|variable| &variable.name[..])
    }

    /// The atoms and variables that the environment sets, as `input` names them.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.inputs.iter().map(String::as_str)
    }

    /// The atoms and then the variables, so that each is at the place of its [`Name`].
    pub(crate) fn all_names(&self) -> impl Iterator<Item = &str> {
        self.atoms().chain(self.variables())
    }

    pub(crate) fn is_input(&self, name: &str) -> bool {
        self.inputs().any(|input| input == name)
    }

    /// How long a step lasts, if that is declared.
    pub fn step_length(&self) -> Option<StepLength> {
        self.formula.step
    }

    /// The language that the input was read as.
    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// How many atoms a step may hold.
    pub fn per_step(&self) -> PerStep {
        self.limits.per_step
    }

    /// The least length of the traces that count.
    pub fn min_length(&self) -> usize {
        self.limits.min_length as usize
    }

    /// What the user should know about how the input was read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether data or time conditions were dropped, so that answers are for the model without them.
    pub fn conditions_ignored(&self) -> bool {
        self.conditions_ignored
    }

    /// Whether time windows, or conditions that relate two events, were dropped.
    pub fn relations_ignored(&self) -> bool {
        self.relations_ignored
    }

    /// Adds the requirements of `other`, which are marked with `origin`. The stricter limits of the two apply.
    ///
    /// # Errors
    ///
    /// If the two give a name different types.
    pub fn and(mut self, other: &Self, origin: &str) -> Result<Self, Diagnostic> {
        let copies = self.formula.import(&other.formula).map_err(Diagnostic::new)?;
        let (origin_span, shift) =
            (Span::new(self.source.len(), self.source.len() + origin.len()), (self.source.len() + origin.len()) as u32);
        self.source.extend([origin, &other.source]);
        self.documents.extend(other.documents.iter().map(|&Document { origin, text }| Document {
            origin: Some(origin.map_or(origin_span, |name| name.shifted(shift))),
            text: text.shifted(shift),
        }));
        let (moved, copy) = (self.outline.append(&other.outline, &copies, shift), |node| copies.node(node));
        self.stated.extend(other.stated.iter().map(|stated| Stated {
            node: copy(stated.node),
            role: stated.role,
            name: stated.name.map(|name| name.shifted(shift)),
            text: stated.text.shifted(shift),
            phrase: stated.phrase.map(&moved),
            description: stated.description.map(|text| text.shifted(shift)),
            activation: stated.activation.map(copy),
            origin: Some(origin_span),
            instance: stated.instance.clone(),
            pairing: stated.pairing.as_ref().map(|pairing| Box::new(pairing.copied(copy))),
        }));
        let is_taken = |name: &str| self.formula.atoms.find(name).is_some() || self.formula.data.find(name).is_some();
        let later = self.definitions.append(&other.definitions, &copies, is_taken);
        self.expects.extend(other.expects.iter().map(|expect| Expect {
            name: expect.name.map(|name| name.shifted(shift)),
            text: expect.text.shifted(shift),
            written: expect.written.shifted(later),
            origin: Some(origin_span),
            ..expect.clone()
        }));
        let new: Vec<String> = other.inputs.iter().filter(|name| !self.inputs.contains(name)).cloned().collect();
        self.inputs.extend(new);
        self.lines.extend(&other.lines);
        self.root = self.formula.binary(Binary::And, self.root, copy(other.root));
        self.limits = self.limits.and(other.limits);
        self.recursions.extend(other.recursions.iter().copied().map(copy));
        self.assumptions = self.limits.rule(&mut self.formula, &self.recursions);
        self.conditions_ignored |= other.conditions_ignored;
        self.relations_ignored |= other.relations_ignored;
        Ok(self)
    }

    /// The formulas that a trace which counts and breaks the specification satisfies.
    pub(crate) fn denial(&self) -> (Formula, Vec<NodeId>) {
        let mut formula = self.formula.clone();
        let roots = vec![formula.not(self.root), self.assumptions];
        (formula, roots)
    }

    /// [`Self::denial`] of `self op other`, under the stricter limits, or why the two do not go together.
    pub(crate) fn denial_of(&self, op: Binary, other: &Self) -> Result<(Formula, Vec<NodeId>), String> {
        let mut formula = self.formula.clone();
        let copies = formula.import(&other.formula)?;
        let relation = formula.binary(op, self.root, copies.node(other.root));
        let recursions: Vec<NodeId> =
            other.recursions.iter().map(|&rule| copies.node(rule)).chain(self.recursions.iter().copied()).collect();
        let roots = vec![formula.not(relation), self.limits.and(other.limits).rule(&mut formula, &recursions)];
        Ok((formula, roots))
    }

    /// The atoms and variables that these requirements speak of.
    #[cfg(feature = "cli")]
    pub(crate) fn names_in(&self, requirements: impl IntoIterator<Item = usize>) -> Vec<String> {
        let nodes = Vec::from_iter(requirements.into_iter().map(|index| self.stated[index].node));
        let all: Vec<&str> = self.all_names().collect();
        names(&self.formula, &nodes).into_iter().map(|name| all[name].to_owned()).collect()
    }

    pub(crate) fn requirement_nodes(&self) -> Vec<NodeId> {
        self.stated.iter().map(|requirement| requirement.node).collect()
    }
}
