//! The values of settings, as users write them.

use std::time::Duration;

use super::questions::{Destination, Question};
use crate::{Engine, NumberSort, PerStep, Shortcuts, Syntax, Target};

/// The choices of a setting, each with its name.
pub type Names<T> = &'static [(&'static str, T)];

pub const SYNTAXES: Names<Syntax> = &[
    ("default", Syntax::Default),
    ("spot", Syntax::Spot),
    ("black", Syntax::Black),
    ("aalta", Syntax::Aalta),
    ("ltlf2dfa", Syntax::Ltlf2dfa),
    ("mltl", Syntax::Mltl),
    ("stl", Syntax::Stl),
    ("smv", Syntax::Smv),
    ("rtamt", Syntax::Rtamt),
    ("fret", Syntax::Fret),
    ("declare", Syntax::Declare),
];

pub const SORTS: Names<NumberSort> = &[("int", NumberSort::Int), ("real", NumberSort::Real)];

pub const PER_STEP: Names<PerStep> =
    &[("any", PerStep::Any), ("at-most-one", PerStep::AtMostOne), ("exactly-one", PerStep::ExactlyOne)];

pub const ENGINES: Names<Engine> = &[
    ("auto", Engine::Auto),
    ("nf", Engine::Nf),
    ("dfs", Engine::Dfs),
    ("bmc", Engine::Bmc),
    ("coarse", Engine::Coarse),
    ("symbolic", Engine::Symbolic),
    ("state", Engine::State),
];

pub const DESTINATIONS: Names<Destination> = &[
    ("default", Destination::Formula(Target::Default)),
    ("nnf", Destination::Formula(Target::Nnf)),
    ("spot", Destination::Formula(Target::Spot)),
    ("black", Destination::Formula(Target::Black)),
    ("aalta", Destination::Formula(Target::Aalta)),
    ("ltl", Destination::Formula(Target::Ltl)),
    ("mltl", Destination::Formula(Target::Mltl)),
    ("aiger", Destination::Formula(Target::Aiger)),
    ("smtlib", Destination::Smtlib),
    ("horn", Destination::Formula(Target::Horn)),
];

pub const QUESTIONS: Names<Question> = &[
    ("check", Question::Check),
    ("valid", Question::Valid),
    ("implies", Question::Implies),
    ("equiv", Question::Equiv),
    ("realizable", Question::Realizable),
];

pub fn shortcuts(list: &str) -> Result<Shortcuts, String> {
    let mut chosen = Shortcuts::NONE;
    for name in list.split(',').map(str::trim) {
        match name {
            "all" => chosen = Shortcuts::ALL,
            "none" => {}
            "off" => chosen.off = true,
            "ofr" => chosen.ofr = true,
            "ofg" => chosen.ofg = true,
            "ofp" => chosen.ofp = true,
            _ => return Err(format!("`{name}` is not one of all, none, off, ofr, ofg and ofp")),
        }
    }
    Ok(chosen)
}

fn positive(text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number: &f64| number > 0.0)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = positive(text).ok_or("expected a positive number of seconds, such as 5 or 0.25")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// In bytes.
pub fn mebibytes(text: &str) -> Result<usize, &'static str> {
    Ok((positive(text).ok_or("expected a positive number of MiB, such as 512")? * f64::from(1 << 20)) as usize)
}

/// In MiB.
pub fn size(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|size| (1..=1024).contains(size)).ok_or("expected a whole number of MiB from 1 to 1024")
}

/// It stays text, so that the library reads every digit.
pub fn tolerance(text: &str) -> Result<String, &'static str> {
    let is_fit = text.parse::<f64>().is_ok_and(|number| number.is_finite() && number >= 0.0);
    if is_fit { Ok(text.into()) } else { Err("expected a number from 0 up, such as 1e-9") }
}
