//! Warnings where a formula reads well, but perhaps not as its author meant. Each kind is given once.

use rustc_hash::FxHashMap;

use super::said::Said;
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Atoms, Formula, Sort};
use crate::syntax::dialect::Dialect;
use crate::syntax::surprises::Surprise;
use crate::syntax::{Flaw, Span, words};

/// A message and its hint.
type Advice = (String, String);

pub fn warnings(said: &Said, text: &str, dialect: &Dialect, formula: &Formula) -> Vec<Diagnostic> {
    let (atoms, owners) = (&formula.atoms, owners_of_values(formula));
    let warn = |span: Span, (message, hint): Advice| Flaw::new(span, message, hint).located(text);
    let noted = said.surprises.first.iter().filter(|(surprise, _)| dialect.minds(**surprise));
    let mut warnings: Vec<Diagnostic> =
        noted.map(|(&surprise, &span)| warn(span, describe(surprise, &shorten(span.of(text))))).collect();
    let checks: [&dyn Fn(&str) -> _; 4] = [
        &|name| Some(value_as_atom(name, owners.get(name)?)),
        &|name| glued_prefix(name, dialect, atoms),
        &|name| glued_infix(name, atoms),
        &|name| if dialect.is_own { constant_elsewhere(name) } else { None },
    ];
    for check in checks {
        warnings.extend(said.bare_atoms.iter().find_map(|&span| Some(warn(span, check(span.of(text))?))));
    }
    if let Some(&name) = said.surprises.assigned.iter().find(|name| atoms.find(name.of(text)).is_some()) {
        let short = shorten(name.of(text));
        let message = format!("`{short} :=` names a requirement, and the atom `{short}` is something else");
        warnings.push(warn(name, (message, format!("write `let {short} = …;` to define the name"))));
    }
    warnings
}

fn describe(surprise: Surprise, written: &str) -> Advice {
    match surprise {
        Surprise::UnlikeBlack => (
            format!("BLACK would group this `{written}` differently"),
            "pass `--syntax black` if the file is for BLACK, or else `--syntax default`".into(),
        ),
        Surprise::BlackQuirk => (
            format!(
                "this `{written}` is grouped by BLACK's table, but BLACK itself takes it into the operand before it"
            ),
            "add brackets: BLACK reads `a & b U c | d` as `a & ((b U c) | d)`".into(),
        ),
        Surprise::BlackAtom => (
            format!("`{written}` is read as a constant, but BLACK reads it as an atom"),
            format!("write `True` or `False` for the constant, or `{{{written}}}` for the atom"),
        ),
        Surprise::HashInWord => (
            "this `#` starts a comment, so the rest of the line is not read".into(),
            "put a name with `#` in double quotes, or a space before a comment".into(),
        ),
        Surprise::Directive => (
            format!("`{written}` is a comment, and does nothing"),
            "add another file with `--with FILE`, and define a name with `let`".into(),
        ),
        Surprise::PastAtStart => (
            format!("this `{written}` is judged at step 0, where there is no past"),
            "write `G(…)` for every step or `F(last & …)` for the last, or pass `--syntax ltlf2dfa`".into(),
        ),
        Surprise::QuotedComparison => (
            format!("{written} is one atom, which knows nothing of numbers or of other comparisons"),
            "leave out the quotes to have it compared".into(),
        ),
        Surprise::NextOfValue => (
            format!("this `{written}` applies to the whole comparison, so both sides are read at the same step"),
            "write `next(x)` or `prev(x)` for a value at another step".into(),
        ),
        Surprise::Redefined => (
            format!("`{written}` is defined again, which changes only what follows"),
            "give each definition a name of its own".into(),
        ),
        Surprise::MixedUnits => (
            format!("in `{written}`, the end without a unit counts steps"),
            "give each end its unit, as in `[2 s..5 s]`".into(),
        ),
        Surprise::SingleBound => {
            let (op, bound) = written.split_once('[').unwrap_or_default();
            let (op, bound) = (op.trim(), bound.trim_end_matches(']').trim());
            (
                format!("`{written}` means exactly {bound} steps away, though in MLTL it means 0 to {bound}"),
                format!("write `{op}[0..{bound}]` for the range or `{op}[{bound}..{bound}]` for the one step"),
            )
        }
    }
}

fn glued_prefix(name: &str, dialect: &Dialect, atoms: &Atoms) -> Option<Advice> {
    let (op, atom) = words::other_readings(name, dialect).find(|(_, atom)| atoms.find(atom).is_some())?;
    Some(one_atom(name, atom, &format!("{op} {}", shorten(atom))))
}

/// `pUq`, where `p` or `q` is an atom too.
fn glued_infix(name: &str, atoms: &Atoms) -> Option<Advice> {
    let (left, right) = name.split_once(['U', 'R', 'W', 'S'])?;
    let is_short = |part: &str| words::is_short_atom(part);
    let known = match (atoms.find(left), atoms.find(right)) {
        (Some(_), Some(_)) => right,
        (None, Some(_)) if is_short(left) => right,
        (Some(_), None) if is_short(left) && is_short(right) => left,
        _ => return None,
    };
    Some(one_atom(name, known, &shorten(&format!("{left} {} {right}", &name[left.len()..=left.len()]))))
}

fn one_atom(name: &str, part: &str, spaced: &str) -> Advice {
    let (name, part) = (shorten(name), shorten(part));
    (
        format!("`{name}` is read as one atom, though `{part}` is an atom too"),
        format!("write `{spaced}` for the operator, or `\"{name}\"` for the atom"),
    )
}

/// For each value of an enumeration, a variable that has it.
fn owners_of_values(formula: &Formula) -> FxHashMap<&str, &str> {
    let mut owners = FxHashMap::default();
    for variable in formula.data.variables() {
        if let Sort::Enumeration(values) = &variable.sort {
            owners.extend(values.iter().map(|value| (&value[..], &variable.name[..])));
        }
    }
    owners
}

fn value_as_atom(name: &str, variable: &str) -> Advice {
    let (name, variable) = (shorten(name), shorten(variable));
    (
        format!("`{name}` is read as an atom, which has nothing to do with that value of `{variable}`"),
        format!("write `{variable} = {name}` for the value, or declare the atom: `var {name}: bool;`"),
    )
}

fn constant_elsewhere(name: &str) -> Option<Advice> {
    let (constant, syntax) = match name {
        "LAST" => ("last", "smv"),
        "FTP" => ("!Y true", "smv"),
        "Last" => ("last", "ltlf2dfa"),
        "tt" => ("true", "ltlf2dfa"),
        "ff" => ("false", "ltlf2dfa"),
        _ => return None,
    };
    Some((
        format!("`{name}` is read as an atom, though other tools read it as a constant"),
        format!("write `{constant}` or pass `--syntax {syntax}` for the constant, or write `\"{name}\"` for the atom"),
    ))
}
