//! The values of flags that only the command has.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::app::report::Outcome;
use crate::app::values::Names;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    Vcd,
    Junit,
}

#[derive(Clone, Copy)]
pub struct Shard {
    /// Counted from 0.
    pub first: usize,
    pub stride: usize,
}

pub fn one_of<T: Copy + Send + Sync + 'static>(choices: Names<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).map(|chosen| {
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&chosen)).expect("clap allows only these names").1
    })
}

pub fn expectation() -> impl TypedValueParser<Value = Outcome> {
    one_of(&[
        ("sat", Outcome::Sat),
        ("unsat", Outcome::Unsat),
        ("holds", Outcome::Holds),
        ("fails", Outcome::Fails),
        ("realizable", Outcome::Realizable),
        ("unrealizable", Outcome::Unrealizable),
    ])
}

pub fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse::<usize>().ok()?, n.parse().ok()?)));
    let (k, n) =
        numbers.filter(|&(k, n)| (1..=n).contains(&k)).ok_or("expected K/N with K from 1 to N, such as 2/8")?;
    Ok(Shard { first: k - 1, stride: n })
}
