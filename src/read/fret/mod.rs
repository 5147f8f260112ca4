//! FRET's JSON exports: requirements with their formulas, and variables with types and definitions.

mod export;
mod time;
mod variables;

use super::ReadOptions;
use super::formula::scope::Scope;
use super::formula::{self, interpreter::Interpreter};
use super::requirements::{Parsed, Transcript};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::formula::{NodeId, Sort};
use crate::specification::{Role, Stated};
use crate::syntax::Span;
use crate::syntax::dialect;
use crate::syntax::tree::Statement;
pub use export::recognises;
use export::{Entry, Export, Record};
use variables::Variables;

fn components_of(entries: &[Entry]) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    entries
        .iter()
        .filter(|entry| entry.exclusion.is_none() && seen.insert(&entry.label))
        .map(|entry| entry.label.clone())
        .collect()
}

pub fn components(text: &str) -> Vec<String> {
    export::read(text).map_or(Vec::new(), |export| components_of(&export.entries))
}

fn choose<'c>(components: &'c [String], wanted: Option<&'c str>) -> Result<&'c str, Diagnostic> {
    let message = match (wanted, components) {
        (_, []) => {
            return Err(Diagnostic::new(
                "no requirement of this export has a formula (`semantics.ftExpanded`) that must hold",
            ));
        }
        (Some(wanted), _) if components.iter().any(|known| known == wanted) => return Ok(wanted),
        (None, [only]) => return Ok(only),
        (Some(wanted), _) => format!("there is no component `{}`", shorten(wanted)),
        (None, _) => format!("this export has {} components, each a specification of its own", components.len()),
    };
    let choices: String = components.join(", ").chars().take(400).collect();
    Err(Diagnostic::new(message).with_hint(format!("pass `--component` with one of {choices}")))
}

pub fn parse(text: &str, options: &ReadOptions, usual_sort: Sort, budget: &Budget) -> Result<Parsed, ReadError> {
    let Export { entries, mut records } = export::read(text)?;
    records.extend(options.variables.as_deref().map(export::read_records).transpose()?.into_iter().flatten());
    let components = components_of(&entries);
    let component = choose(&components, options.component.as_deref())?;
    let here = |entry: &Entry, diagnostic: Diagnostic| diagnostic.at(text, offset_in(text, entry.raw));

    let (mut own, mut warnings) = (Vec::new(), Vec::new());
    for entry in entries.iter().filter(|entry| entry.label == component || !components.contains(&entry.label)) {
        match entry.exclusion {
            Some(reason) => warnings.push(here(
                entry,
                Diagnostic::new(format!("the requirement `{}` {reason}, and is left out", shorten(&entry.name))),
            )),
            None => own.push(entry),
        }
    }
    let scale = time::scale(&own);
    warnings.extend(time::mixed_units(&own));
    warnings.extend(
        (scale > 1)
            .then(|| Diagnostic::new(format!("a bound is a fraction, so one unit of time is taken as {scale} steps"))),
    );
    let mut transcript = Transcript::default();
    let transcribe = |entry: &&Entry| {
        transcript.begin_requirement(text, entry.raw);
        [&entry.name, &entry.sentence, &time::in_steps(entry, scale)].map(|part| transcript.push_line(part))
    };
    let spans: Vec<[Span; 3]> = own.iter().map(transcribe).collect();

    records.retain(|record| record.component == own[0].component);
    let is_of_project = |record: &Record| record.project == own[0].project;
    if own[0].label != own[0].component || records.iter().any(is_of_project) {
        records.retain(|record| is_of_project(record) || record.project.is_empty());
    }
    let ((requirements, variables), scope) = formula::until_typed(Scope::new(&dialect::FRET, usual_sort), |scope| {
        let mut variables = Variables::new(records.iter(), budget);
        scope.fret.scale = scale;
        let (mut requirements, mut errors) = (Vec::new(), Vec::new());
        for (&entry, &spans) in own.iter().zip(&spans) {
            match requirement(entry, spans, &transcript.text, &mut variables, scope, budget) {
                Ok(stated) => requirements.extend(stated),
                Err(ReadError::Invalid(error)) => errors.push((entry, *error)),
                Err(stopped) => return Err(stopped),
            }
        }
        let placed =
            |(entry, error): (&Entry, Diagnostic)| here(entry, error.within(&format!("`{}`", shorten(&entry.name))));
        Diagnostic::gather(errors.into_iter().map(placed))?;
        Ok((requirements, variables))
    })?;
    warnings.extend(variables.warnings);
    // An export without its variables does not say what the inputs are.
    if !variables.inputs.is_empty() {
        for (stated, warning) in formula::assumptions::breakable(&requirements, &variables.inputs, &scope) {
            let name = stated.name.map_or("", |name| name.of(&transcript.text));
            warnings.push(warning.within(&format!("`{}`", shorten(name))));
        }
    }
    let hint = "give them types in FRET and export the variables too; a file of variables goes after `--with`";
    warnings.extend(formula::undeclared_note(&scope).map(|(note, _)| note.with_hint(hint)));
    let (Scope { formula, outline, definitions, .. }, recursions) = (scope, variables.recursions);
    Ok(Parsed {
        formula,
        outline,
        definitions,
        requirements,
        recursions,
        inputs: variables.inputs,
        warnings,
        transcript: Some(transcript),
        ..Parsed::default()
    })
}

/// There is none if it uses a variable whose definition has had its error.
fn requirement(
    entry: &Entry,
    [name, sentence, formula]: [Span; 3],
    text: &str,
    variables: &mut Variables,
    scope: &mut Scope,
    budget: &Budget,
) -> Result<Option<Stated>, ReadError> {
    variables.introduce(&entry.formula, scope)?;
    scope.fret.start = start_of_scope(entry, variables, scope, budget)?;
    let tree = formula::tree_of(text, formula, scope, budget)?;
    let (said, errors) = Interpreter::new(text, &tree, scope, budget).statements()?;
    scope.fret.start = None;
    if let Some(first) = errors.into_iter().min_by_key(|error| error.place.start) {
        return Err(ReadError::Invalid(first.diagnostic));
    }
    let [Statement::Requirement(_)] = tree.statements[..] else {
        return Err(Diagnostic::new("expected one formula").into());
    };
    let Some(only) = said.requirements.first() else { return Ok(None) };
    // FRET minds the case of these letters.
    let role = if entry.name.contains("assumption") { Role::Assumption } else { Role::Guarantee };
    let description = (!entry.sentence.is_empty()).then_some(sentence);
    let mut stated = Stated { role, name: Some(name), description, ..only.clone() };
    if entry.is_past {
        (stated.node, stated.phrase) = (scope.formula.at_last_step(stated.node), None);
    }
    Ok(Some(stated))
}

/// Where the requirement's scope starts, if a function of its formula looks back and that is not the first step.
fn start_of_scope(
    entry: &Entry,
    variables: &mut Variables,
    scope: &mut Scope,
    budget: &Budget,
) -> Result<Option<NodeId>, ReadError> {
    let (kind, mode) = &entry.scope;
    let (entered, left) = (format!("(({mode}) & Z !({mode}))"), format!("(!({mode}) & Y ({mode}))"));
    let start = match &kind[..] {
        _ if !["persisted", "occurred", "prevOcc"].iter().any(|function| entry.formula.contains(function)) => {
            return Ok(None);
        }
        "" | "null" | "before" | "onlyAfter" => return Ok(None),
        "in" => entered,
        "notin" | "onlyIn" => format!("!({mode}) & Z ({mode})"),
        "after" => format!("{left} & Z H !{left}"),
        "onlyBefore" => format!("{entered} & Z H !{entered}"),
        other => return Err(Diagnostic::new(format!("the scope `{}` is unknown", shorten(other))).into()),
    };
    variables.introduce(mode, scope)?;
    let value = variables::smv_value(&start, scope, budget)?;
    Ok(Some(scope.formula(value)?))
}
