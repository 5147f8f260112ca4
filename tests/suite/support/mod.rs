//! What the tests share: a reference semantics, and ways to call the library and the binary.

pub mod command;
pub mod explicit_game;
pub mod reference;

use std::num::NonZeroUsize;

use fastrand::Rng;
use lfsat::{
    Budget, Engine, LintReport, Options, ReadError, ReadOptions, Shortcuts, Specification, Syntax, Trace, Validity,
    Verdict,
};

use reference::{Tense, Tree};

pub fn spec(text: &str) -> Specification {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn read_as(syntax: Syntax, text: &str) -> Result<Specification, ReadError> {
    let mut options = ReadOptions::default();
    options.syntax = Some(syntax);
    Specification::read(text.as_bytes(), &options, &Budget::default())
}

pub fn random_formula(rng: &mut Rng, conjuncts: usize, max_size: usize, atoms: usize, tense: Tense) -> Tree {
    let count = rng.usize(1..=conjuncts);
    Tree::all((0..count).map(|_| Tree::random_requirement(rng, max_size, atoms, tense)))
}

pub fn engine_alone(engine: Engine) -> Options {
    let mut options = Options::default();
    (options.engine, options.shortcuts) = (engine, Shortcuts::NONE);
    options
}

pub fn shortcut_alone(choose: fn(&mut Shortcuts) -> &mut bool) -> Options {
    let mut options = engine_alone(Engine::Dfs);
    *choose(&mut options.shortcuts) = true;
    options
}

pub fn each_shortcut_alone() -> [Options; 4] {
    [
        shortcut_alone(|s| &mut s.off),
        shortcut_alone(|s| &mut s.ofr),
        shortcut_alone(|s| &mut s.ofg),
        shortcut_alone(|s| &mut s.ofp),
    ]
}

pub fn bounded(mut options: Options, max_length: usize) -> Options {
    options.max_length = NonZeroUsize::new(max_length);
    options
}

pub fn verdict(spec: &Specification, options: &Options) -> Verdict {
    lfsat::check(spec, options, &Budget::default()).verdict
}

pub fn lint(spec: &Specification, options: &Options) -> LintReport {
    lfsat::lint(spec, options, &Budget::default(), |_, _| ())
}

/// A question that stays open fails the test.
pub fn lint_fully(text: &str) -> LintReport {
    let report = lint(&spec(text), &Options::default());
    assert!(report.open.is_empty(), "{text}: {:?}", report.open);
    report
}

/// The length of the witness, or `None` for unsatisfiable. Unknown fails the test.
pub fn witness_length(spec: &Specification, options: &Options) -> Option<usize> {
    match verdict(spec, options) {
        Verdict::Sat(witness) => Some(witness.length()),
        Verdict::Unsat => None,
        Verdict::Unknown(reason) => panic!("unknown ({reason}) for {:?}", spec.requirements().collect::<Vec<_>>()),
    }
}

pub fn are_equivalent(first: &Specification, second: &Specification) -> bool {
    lfsat::equiv(first, second, &Options::default(), &Budget::default()).verdict == Validity::Holds
}

/// How many rounds a random test runs: `usual`, times `LFSAT_ROUNDS` if that is set.
pub fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("LFSAT_ROUNDS").map_or(1, |factor| factor.parse().expect("LFSAT_ROUNDS is a number"))
}
