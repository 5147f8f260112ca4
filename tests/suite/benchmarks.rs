//! The generated families have the verdicts that their construction promises.

#[path = "../../benchmarks/generator/families.rs"]
mod families;

use std::num::NonZeroUsize;
use std::path::Path;

use families::{FAMILIES, Family};
use lfsat::{Budget, Method, Options, ReadOptions, Specification};

use crate::support::command::run;
use crate::support::witness_length;

fn generate(family: &Family, size: usize, seed: u64) -> Specification {
    let mut options = ReadOptions::default();
    options.extension = Some(family.extension.into());
    Specification::read(family.generate(size, seed).as_bytes(), &options, &Budget::default()).unwrap()
}

#[test]
fn the_committed_sample_is_the_generators_and_is_filed_by_verdict() {
    for family in FAMILIES {
        for &size in family.sample {
            let name = format!("{}-{size:02}.{}", family.name, family.extension);
            let read = |verdict| std::fs::read_to_string(Path::new("benchmarks").join(verdict).join(&name)).ok();
            assert_eq!(read("sat").or(read("unsat")), Some(family.generate(size, 0)), "{name}");
        }
    }
    for verdict in ["sat", "unsat"] {
        assert_eq!(run(&["check", "--expect", verdict, &format!("benchmarks/{verdict}")], "").code, 0);
    }
}

#[test]
fn other_seeds_have_the_promised_verdict_on_one_thread_and_several() {
    for (family, satisfiable) in FAMILIES.iter().filter_map(|family| Some((family, family.satisfiable?))) {
        for seed in 1..=6 {
            let mut options = Options::default();
            options.threads = NonZeroUsize::new(seed % 3);
            let spec = generate(family, family.sample[0] + seed / 2, seed as u64);
            assert_eq!(witness_length(&spec, &options).is_some(), satisfiable, "{} with seed {seed}", family.name);
        }
    }
}

#[test]
fn long_shortest_traces_are_found_and_proved() {
    let mut options = Options::default();
    options.shortest = true;
    for (name, size, length) in [("counter", 10, 1024), ("hanoi", 5, 32), ("schedule", 20, 20)] {
        assert_eq!(witness_length(&generate(Family::named(name).unwrap(), size, 1), &options), Some(length), "{name}");
    }
}

#[test]
fn the_specialised_engines_decide_their_families() {
    for (name, size, method) in [
        ("counter", 12, Method::Greedy),
        ("hanoi-too-early", 6, Method::Breadth),
        ("schedule-too-early", 32, Method::Counting),
    ] {
        let spec = generate(Family::named(name).unwrap(), size, 0);
        assert_eq!(lfsat::check(&spec, &Options::default(), &Budget::default()).decided_by, Some(method), "{name}");
    }
}
