//! Each engine for state alone, on seeded random formulas and controllers.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Reachability, ic3, leaps, periodic};
use crate::answer::{Claim, Verdict};
use crate::budget::Budget;
use crate::budget::turns::{finish, within};
use crate::certificate::{Assertion, prove_by_invariant, verify};
use crate::check::{Options, decide};
use crate::formula::Rational;
use crate::lower::Lowered;
use crate::search::Engine;
use crate::search::plain::tests::reference::{Tense, Tree};
use crate::specification::Specification;
use crate::system::{Encoding, Side, Stride, System};
use crate::trace::{Datum, Runs, evaluate};

const ENGINES: [&str; 4] = ["leaps", "periodic", "ic3", "ic3-steps"];

/// `usual`, times `LFSAT_ROUNDS` if that is set.
fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("LFSAT_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The verdict, if the engine reaches one soon. Where the system is exact, IC3 may not give up.
fn verdict_of(engine: &str, spec: &Specification, options: &Options) -> Option<bool> {
    let (budget, roots) = (Budget::default(), [spec.root]);
    let lowered = Lowered::with_whole_bounds(&spec.formula, &roots, &budget).unwrap();
    let stride = if engine == "ic3-steps" { Stride::Steps } else { Stride::Leaps };
    let side = if engine.starts_with("ic3") { Side::Weaker } else { Side::Stronger };
    let system = System::new(
        &lowered,
        options.max_length.map(|steps| steps.get() as u64),
        Encoding::plain(stride, side),
        &budget,
    )
    .unwrap();
    let problem =
        Reachability { system: &system, lowered: &lowered, question: options.question(&spec.formula, &roots, &budget) };
    let ended = match engine {
        "leaps" => finish(within(15, leaps::search(problem)), &budget),
        "periodic" => finish(within(15, periodic::search(problem)), &budget),
        _ => finish(within(300, ic3::search(problem)), &budget),
    };
    let claim = ended.unwrap()?;
    let may_give_up = engine == "periodic" || side == Side::Weaker && !system.is_exact;
    assert!(
        claim.is_some() || may_give_up,
        "{engine} found a path that is no trace of {:?}",
        spec.requirements().collect::<Vec<_>>()
    );
    Some(matches!(claim?, Claim::Sat(_)))
}

/// Holds each engine against the plain ones on the unfolding, and certifies each refutation.
fn compare(texts: impl Iterator<Item = (String, Option<usize>)>) {
    let mut seen: BTreeMap<(&str, bool), usize> = BTreeMap::new();
    for (text, max_length) in texts {
        let (spec, budget): (Specification, _) = (text.parse().unwrap(), Budget::default());
        let options = Options {
            engine: Engine::Dfs,
            max_length: max_length.and_then(std::num::NonZero::new),
            ..Options::default()
        };
        let expected = decide(&spec.formula, &[spec.root], &options, &budget).verdict;
        assert!(!matches!(expected, Verdict::Unknown(_)), "{text}");
        for engine in ENGINES {
            let Some(is_sat) = verdict_of(engine, &spec, &options) else { continue };
            assert_eq!(is_sat, expected != Verdict::Unsat, "{engine} on {text} within {max_length:?}");
            *seen.entry((engine, is_sat)).or_default() += 1;
            if !is_sat && engine == "ic3" {
                let assertion = Assertion::Unsatisfiable(&spec);
                let certificate = prove_by_invariant(assertion, 5000, &options, &budget).unwrap();
                assert_eq!(verify(assertion, &certificate, &options, &budget), Ok(()), "{text}");
            }
        }
    }
    assert!(seen.len() == 6 && seen.values().all(|&count| count >= 5), "only {seen:?} were exercised");
}

#[test]
fn each_engine_agrees_with_the_unfolding_on_random_formulas() {
    compare(rounds(700).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let parts: Vec<Tree> =
            (0..rng.usize(1..=4)).map(|_| Tree::random_requirement(&mut rng, 6, 3, Tense::for_seed(seed))).collect();
        let tree = Tree::all(parts).with_bounds(&mut rng, if seed % 3 == 0 { 3 } else { 12 });
        (tree.to_string(), (seed % 4 == 0).then(|| rng.usize(1..=14)))
    }));
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// A rule about modes, edges, timers, a counter or a ramp. Bounds and levels are multiples of `scale`, give or take 1.
fn random_rule(rng: &mut Rng, scale: u64) -> String {
    let number = |rng: &mut Rng, most: u64| (rng.u64(1..=most) * scale + rng.u64(0..=2)).saturating_sub(1);
    let fact = |rng: &mut Rng| match rng.usize(..8) {
        0 => format!("level {} {}", pick(rng, &["<=", ">=", "=", ">"]), number(rng, 5)),
        1 => format!("count {} {}", pick(rng, &["<=", ">=", "="]), rng.u64(..=3)),
        _ => pick(rng, &["p", "!p", "q", "!q", "m = a", "m != a", "m = b", "m = c"]).to_owned(),
    };
    let (f, g, n) = (fact(rng), fact(rng), number(rng, 10));
    let (near, trigger) = (rng.u64(..=n), if rng.bool() { format!("{f} & Y !({f})") } else { f.clone() });
    match rng.usize(..16) {
        0 => format!("{f} & count = 0 & level = 0"),
        1 => format!("G({f} -> {} ({f} | {g}))", pick(rng, &["wX", "wX", "Z", "X true -> X"])),
        2..=5 => format!("G({trigger} -> {}[0..{n}] ({g}))", pick(rng, &["F", "G", "O", "H"])),
        6 => format!("G({trigger} -> {}[{near}..{n}] ({g}))", pick(rng, &["F", "G", "O", "H"])),
        7 => format!("G({trigger} -> {}[{n}] ({g}))", pick(rng, &["X", "wX", "Y", "Z"])),
        8 => format!("G({trigger} -> count = prev(count) + 1) & G(!({trigger}) -> count = wprev(count))"),
        9 => format!("G(abs(wnext(level) - level) <= {})", rng.u64(1..=2)),
        10 => format!(
            "G({f} -> wnext(level) {} level + {})",
            pick(rng, &["=", "<=", ">"]),
            pick(rng, &["0", "1", "2", "count"])
        ),
        11 => format!("F({f} & {}[0..{n}] ({g}) & {}[{n}] true)", pick(rng, &["G", "H"]), pick(rng, &["X", "Y"])),
        12 => format!("F({f} & {}[{near}..{n}] ({g}))", pick(rng, &["F", "O", "G", "H"])),
        13 => format!("F[0..{n}]({f} & {g})"),
        14 => format!("G({f} -> max(level, count) {} wprev(wprev(level)))", pick(rng, &["<=", ">="])),
        _ => format!("F({f} & ({f}) {}[0..{n}] ({g}))", pick(rng, &["U", "R", "S"])),
    }
}

#[test]
fn each_engine_agrees_with_the_unfolding_on_random_controllers() {
    compare(rounds(250).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let rules: Vec<String> = (0..rng.usize(3..=9)).map(|_| random_rule(&mut rng, 1)).collect();
        (format!("var m: {{a, b, c}}; var count: 0..3; var level: 0..6; {}", rules.join(";\n")), None)
    }));
}

#[test]
fn a_planted_trace_with_long_timers_and_ramps_is_never_refuted() {
    const SCALE: u64 = 1000;
    let mut found = 0;
    for seed in rounds(100) {
        let (mut rng, mut planted, mut level, mut count) = (Rng::with_seed(seed), Runs::default(), 0, 0);
        let header = "var m: {a, b, c}; var count: 0..3; var level: real; p | q | true;\n";
        for _ in 0..rng.usize(3..=7) {
            let (steps, slope) = (if rng.bool() { 1 } else { rng.u64(1..=6) * SCALE }, rng.i64(-1..=1));
            level += if planted.length() == 0 { slope * (steps as i64 - 1) } else { slope * steps as i64 };
            let ramp = Datum::on_line(planted.length() + steps - 1, level.into(), slope.into());
            let atoms: Vec<_> = (0..2).filter(|_| rng.bool()).map(crate::formula::AtomId::new).collect();
            let values =
                [Datum::Name(pick(&mut rng, &["a", "b", "c"]).into()), Datum::Number(Rational::from(count)), ramp];
            planted.push_valued(steps, &atoms, &values);
            count = 3.min(count + rng.u64(0..=1));
        }
        let holds = |rule: &String| {
            let spec: Specification = format!("{header}{rule}").parse().unwrap();
            evaluate(&spec.formula, &[spec.root], &planted, &Budget::default()).unwrap()[0]
        };
        let rules: Vec<String> = (0..25).map(|_| random_rule(&mut rng, SCALE)).filter(holds).collect();
        let text = format!("{header}{}", rules.join(";\n"));
        for engine in ENGINES {
            let verdict = verdict_of(engine, &text.parse().unwrap(), &Options::default());
            assert_ne!(verdict, Some(false), "{engine} on {text}");
            found += u64::from(verdict.is_some());
        }
    }
    assert!(found > rounds(100).end, "only {found} witnesses were found");
}
