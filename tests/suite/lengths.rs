//! The traps of finite traces: rules that end every trace, and conflicts that only the end makes.

use fastrand::Rng;
use lfsat::{CautionKind, Options, Verdict};

use crate::support::command::run;
use crate::support::{bounded, lint, rounds, spec, verdict};

/// The requirements that limit the length, and that length.
fn limit(text: &str, options: &Options) -> Option<(Vec<usize>, u64)> {
    let mut cautions = lint(&spec(text), options).cautions.into_iter();
    let caution = cautions.find(|caution| caution.kind == CautionKind::ShortTraces)?;
    Some((caution.requirements, caution.length?))
}

#[test]
fn rules_that_end_every_trace_are_named_with_the_greatest_length() {
    for bound in [10, 100_000] {
        for inputs in ["", "input a;"] {
            let text = format!("{inputs} G(a -> b); G !ready; G F[0..{bound}](ready | last)");
            assert_eq!(limit(&text, &Options::default()), Some((vec![1, 2], bound + 1)), "{text}");
        }
    }
}

#[test]
fn a_length_that_is_stated_is_no_trap() {
    assert_eq!(limit("G(a -> F[0..3] b); F[0..10] last", &Options::default()), None);
    assert_eq!(limit("G !ready; G F[0..10](ready | last)", &bounded(Options::default(), 5)), None);
}

#[test]
fn the_greatest_length_is_that_which_check_finds() {
    let mut counts = [0, 0];
    for seed in rounds(150) {
        let mut rng = Rng::with_seed(seed);
        let rule = |_| {
            let [trigger, response] = [(); 2].map(|_| ["a", "b", "!a", "!b"][rng.usize(..4)]);
            match (rng.u8(..3), rng.usize(1..4)) {
                (0, _) => format!("G({trigger} -> wX {response});"),
                (1, bound) => format!("G({trigger} -> G[0..{bound}] {response});"),
                (_, bound) => format!("G({trigger} -> F[0..{bound}]({response} | last));"),
            }
        };
        let text: String = (0..5).map(rule).collect();
        let has_more_than =
            |steps: u64| verdict(&spec(&format!("{text} X[{steps}] true")), &Options::default()) != Verdict::Unsat;
        if verdict(&spec(&text), &Options::default()) != Verdict::Unsat {
            // These rules have far fewer states, so a trace of this length repeats one.
            let found = limit(&text, &Options::default());
            assert_eq!(found.is_none(), has_more_than(200), "{text}");
            assert!(found.iter().all(|&(_, length)| !has_more_than(length)), "{text}");
            counts[usize::from(found.is_some())] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
fn a_conflict_that_only_the_end_makes_says_so() {
    let hint = |text: &str| run(&["lint", "--format", "json"], text).json()[0]["findings"][0]["hint"].to_string();
    assert!(hint("beat; G(beat -> F[1..1000] beat)").contains("| last"));
    assert!(hint("input a; G(a -> X b); G(b -> X b)").contains("| last"));
    assert_eq!(hint("beat; G(beat -> F[1..1000] echo); G !echo"), "null");
    assert!(lint(&spec("beat; G(beat -> F[1..1000](beat | last))"), &Options::default()).findings.is_empty());
}
