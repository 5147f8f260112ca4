//! Names that are close to a declared one, and so may be slips.

use rustc_hash::{FxHashMap, FxHashSet};

use super::said::Said;
use super::scope::Scope;
use crate::diagnostic::{Diagnostic, closest, shorten};
use crate::specification::Definition;
use crate::syntax::{Flaw, Span};

/// With more pairs of a new name and a declared one, they are not compared.
const MOST_PAIRS: usize = 200_000;
const MOST_WARNINGS: usize = 10;

fn names(scope: &Scope) -> impl Iterator<Item = &str> {
    let variables = scope.formula.data.variables().iter().map(|variable| &variable.name);
    scope.formula.atoms.names().iter().chain(variables).map(String::as_str)
}

/// The atoms and variables that `input` names, with each array as its elements.
pub fn inputs(named: &[(String, Span)], text: &str, scope: &Scope, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
    let (mut inputs, mut seen) = (Vec::new(), FxHashSet::default());
    for (name, span) in named.iter().filter(|(name, _)| seen.insert(name)) {
        match scope.definitions.get(name) {
            Some(Definition::Array(indices)) => inputs.extend(indices.elements(name)),
            None if scope.knows(name) || scope.formula.atoms.find(name).is_some() => inputs.push(name.clone()),
            _ if warnings.len() < MOST_WARNINGS => {
                let warning =
                    Diagnostic::new(format!("the input `{}` is no atom or variable of a requirement", shorten(name)));
                warnings.push(Flaw::of(*span, warning.suggesting(name, names(scope))).located(text));
            }
            _ => {}
        }
    }
    inputs
}

/// Warns of each name that is not declared, occurs once, and is one keystroke from a declared one. The first `known_atoms` count as declared.
pub fn slips(said: &Said, inputs: &[String], known_atoms: usize, text: &str, scope: &Scope) -> Vec<Diagnostic> {
    let atoms = said.bare_atoms.iter().map(|&span| (span.of(text), span));
    let numbers =
        scope.undeclared.iter().map(|&(variable, span)| (&scope.formula.data.variable(variable).name[..], span));
    let variables = scope.formula.data.variables().iter().map(|variable| &variable.name);
    let declared = variables.filter(|name| numbers.clone().take(MOST_WARNINGS).all(|(new, _)| new != *name));
    let atoms_before = &scope.formula.atoms.names()[..known_atoms];
    let declared: Vec<&str> = declared
        .chain(atoms_before)
        .chain(&said.declared_atoms)
        .chain(inputs)
        .map(String::as_str)
        .chain(scope.definitions.iter().map(|(name, _)| name))
        .collect();
    if !scope.dialect.is_own || declared.is_empty() || (atoms.len() + numbers.len()) * declared.len() > MOST_PAIRS {
        return Vec::new();
    }
    let letters = |name: &str| name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
    let is_close = |name: &str, other: &str| {
        let is_numbered_alike = letters(name) == letters(other) && !name.eq_ignore_ascii_case(other);
        name.len() >= 4
            && !is_numbered_alike
            && strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase()) <= 1
    };
    let mut suspects = Vec::new();
    for (name, span) in atoms.chain(numbers.take(MOST_WARNINGS)) {
        if let Some(meant) = closest(name, declared.iter().copied())
            && is_close(name, meant)
            && !declared.contains(&name)
        {
            suspects.push((name, span, meant));
        }
    }
    let counts = count_words(suspects.iter().map(|&(name, ..)| name), text);
    suspects.retain(|(name, ..)| counts[name] == 1);
    let warn = |(name, span, meant): (&str, Span, &str)| {
        let message = format!("`{}` is not declared, and occurs only here", shorten(name));
        Flaw::new(span, message, format!("did you mean `{}`?", shorten(meant))).located(text)
    };
    suspects.into_iter().take(MOST_WARNINGS).map(warn).collect()
}

/// How often each of these words stands in the text.
fn count_words<'a>(words: impl Iterator<Item = &'a str>, text: &str) -> FxHashMap<&'a str, usize> {
    let mut counts: FxHashMap<&str, usize> = words.map(|word| (word, 0)).collect();
    if !counts.is_empty() {
        for word in text.split(|c: char| !c.is_alphanumeric() && c != '_') {
            if let Some(count) = counts.get_mut(word) {
                *count += 1;
            }
        }
    }
    counts
}
