//! Reads the values of flags.

use std::time::Duration;

use crate::{Engine, NumberSort, PerStep, Shortcuts, Syntax, Target};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::app::report::Outcome;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    Vcd,
    Junit,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Asserted {
    Check,
    Valid,
    Implies,
    Equiv,
}

#[derive(Clone, Copy)]
pub struct Shard {
    /// Counted from 0.
    pub first: usize,
    pub stride: usize,
}

fn one_of<T: Copy + Send + Sync + 'static>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).map(|chosen| {
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&chosen)).expect("clap allows only these names").1
    })
}

pub fn syntax() -> impl TypedValueParser<Value = Syntax> {
    use Syntax::*;
    one_of(&[
        ("default", Default),
        ("spot", Spot),
        ("black", Black),
        ("aalta", Aalta),
        ("ltlf2dfa", Ltlf2dfa),
        ("mltl", Mltl),
        ("stl", Stl),
        ("smv", Smv),
        ("rtamt", Rtamt),
        ("fret", Fret),
        ("declare", Declare),
    ])
}

pub fn sort() -> impl TypedValueParser<Value = NumberSort> {
    one_of(&[("int", NumberSort::Int), ("real", NumberSort::Real)])
}

pub fn per_step() -> impl TypedValueParser<Value = PerStep> {
    one_of(&[("any", PerStep::Any), ("at-most-one", PerStep::AtMostOne), ("exactly-one", PerStep::ExactlyOne)])
}

pub fn time_unit() -> impl TypedValueParser<Value = crate::TimeUnit> {
    one_of(crate::TimeUnit::NAMES)
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    one_of(&[
        ("auto", Engine::Auto),
        ("nf", Engine::Nf),
        ("dfs", Engine::Dfs),
        ("bmc", Engine::Bmc),
        ("coarse", Engine::Coarse),
        ("symbolic", Engine::Symbolic),
        ("state", Engine::State),
    ])
}

/// What `convert` writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Formula(Target),
    Smtlib,
}

pub fn destination() -> impl TypedValueParser<Value = Destination> {
    use {Destination::*, Target::*};
    one_of(&[
        ("default", Formula(Default)),
        ("nnf", Formula(Nnf)),
        ("spot", Formula(Spot)),
        ("black", Formula(Black)),
        ("aalta", Formula(Aalta)),
        ("ltl", Formula(Ltl)),
        ("mltl", Formula(Mltl)),
        ("aiger", Formula(Aiger)),
        ("smtlib", Smtlib),
        ("horn", Formula(Horn)),
    ])
}

pub fn expectation() -> impl TypedValueParser<Value = Outcome> {
    one_of(&[("sat", Outcome::Sat), ("unsat", Outcome::Unsat), ("holds", Outcome::Holds), ("fails", Outcome::Fails)])
}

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
pub fn size() -> impl TypedValueParser<Value = u16> {
    clap::value_parser!(u16).range(1..=1024)
}

pub fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse::<usize>().ok()?, n.parse().ok()?)));
    let (k, n) =
        numbers.filter(|&(k, n)| (1..=n).contains(&k)).ok_or("expected K/N with K from 1 to N, such as 2/8")?;
    Ok(Shard { first: k - 1, stride: n })
}

/// It stays text, so that the library reads every digit.
pub fn tolerance(text: &str) -> Result<String, &'static str> {
    let is_fit = text.parse::<f64>().is_ok_and(|number| number.is_finite() && number >= 0.0);
    if is_fit { Ok(text.into()) } else { Err("expected a number from 0 up, such as 1e-9") }
}
