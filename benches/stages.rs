//! Times parsing, the shortcuts and each engine on generated formulas.

#[allow(dead_code, reason = "the sample sizes and verdicts are for the generator")]
#[path = "../benchmarks/generator/families.rs"]
mod families;

use divan::Bencher;
use families::Family;
use lfsat::{Budget, Engine, Options, ReadOptions, Shortcuts, Specification, Verdict};

fn main() {
    divan::main();
}

/// The text of "FAMILY SIZE", and how to read it.
fn instance(name: &str) -> (String, ReadOptions) {
    let (family, size) = name.split_once(' ').unwrap();
    let family = Family::named(family).unwrap();
    let mut options = ReadOptions::default();
    options.extension = Some(family.extension.into());
    (family.generate(size.parse().unwrap(), 0), options)
}

fn bench_check(bencher: Bencher, name: &str, engine: Engine, shortcuts: Shortcuts) {
    let (text, read) = instance(name);
    let spec = Specification::read(text.as_bytes(), &read, &Budget::default()).unwrap();
    let mut options = Options::default();
    (options.engine, options.shortcuts) = (engine, shortcuts);
    bencher
        .bench(|| assert!(!matches!(lfsat::check(&spec, &options, &Budget::default()).verdict, Verdict::Unknown(_))));
}

#[divan::bench(args = ["patterns 1000", "patterns 10000", "declare 200", "declare 2000"], max_time = 1)]
fn parse(bencher: Bencher, name: &str) {
    let (text, options) = instance(name);
    let bytes = divan::counter::BytesCount::of_str(&text);
    bencher.counter(bytes).bench(|| Specification::read(text.as_bytes(), &options, &Budget::default()).unwrap());
}

#[divan::bench(args = ["g-patterns 5", "g-patterns 20", "g-patterns 1000", "g-patterns 10000"], max_time = 1)]
fn shortcuts(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Auto, Shortcuts::ALL);
}

#[divan::bench(args = ["patterns 3", "counter 3"], max_time = 1)]
fn nf(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Nf, Shortcuts::NONE);
}

#[divan::bench(args = ["patterns 20", "counter 12", "hanoi 6", "declare-cycle 40"], max_time = 1)]
fn dfs(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Dfs, Shortcuts::NONE);
}

#[divan::bench(args = ["counter 8", "hanoi 3", "schedule 8", "declare 40"], max_time = 1)]
fn bmc(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Bmc, Shortcuts::NONE);
}

#[divan::bench(args = ["counter 12", "hanoi-too-early 6", "schedule-too-early 32", "declare 40", "declare-cycle 40"], max_time = 1)]
fn auto(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Auto, Shortcuts::NONE);
}

#[divan::bench(args = ["relay 3", "relay 20", "relay-too-late 20", "watchdog 3", "watchdog-too-slow 3"], max_time = 1)]
fn deadlines(bencher: Bencher, name: &str) {
    bench_check(bencher, name, Engine::Auto, Shortcuts::ALL);
}
