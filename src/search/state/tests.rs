//! Each engine for state alone, on seeded random formulas and controllers.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::cone::Cone;
use super::random::{Case, pick, random_delay, random_dynamics, random_rule, rounds};
use super::{Reachability, gaining, ic3, leaps, periodic};
use crate::answer::Claim;
use crate::budget::Budget;
use crate::budget::turns::{finish, within};
use crate::check::Options;
use crate::formula::Rational;
use crate::lower::Lowered;
use crate::specification::Specification;
use crate::system::{Encoding, Side, Stride, System};
use crate::trace::{Datum, Runs, evaluate};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Engine {
    Leaps,
    Periodic,
    Gaining,
    Ic3,
    Ic3WithoutLeaps,
    /// From the start, and not only after a path that is no trace.
    Ic3WithQueuesAndTangents,
}

use Engine::*;

const ENGINES: [Engine; 6] = [Leaps, Periodic, Gaining, Ic3, Ic3WithoutLeaps, Ic3WithQueuesAndTangents];

/// The verdict, if the engine reaches one soon. Where the system is exact, each path must be a trace.
fn verdict_of(engine: Engine, spec: &Specification, options: &Options) -> Option<bool> {
    let (budget, roots) = (Budget::default(), [spec.root]);
    let (lowered, question) = (
        Lowered::with_whole_bounds(&spec.formula, &roots, &budget).unwrap(),
        options.question(&spec.formula, &roots, &budget),
    );
    let side = if engine >= Ic3 { Side::Weaker } else { Side::Stronger };
    let stride = if engine == Ic3WithoutLeaps { Stride::Steps } else { Stride::Leaps };
    let encoding =
        if engine == Ic3WithQueuesAndTangents { Encoding::with_queues(2) } else { Encoding::plain(stride, side) };
    let mut system = System::new(&lowered, question.length_limit(), encoding, &budget).unwrap();
    if engine == Ic3WithQueuesAndTangents {
        system.add_tangents(&system.first_tangents());
    }
    let problem = Reachability { system: &system, lowered: &lowered, question };
    let ended = match engine {
        Leaps => finish(within(15, leaps::search(problem)), &budget),
        Periodic => finish(within(15, periodic::search(problem)), &budget),
        Gaining => finish(within(40, gaining::search(problem)), &budget),
        _ => finish(within(300, ic3::search(problem)), &budget),
    };
    let claim = ended.unwrap()?;
    let lacks_its_kind = engine == Periodic || engine == Gaining && system.registers.is_empty();
    let is_loose = !system.products.is_empty() || side == Side::Weaker && !system.is_exact;
    assert!(
        claim.is_some() || lacks_its_kind || is_loose,
        "{engine:?} found a path that is no trace of {:?}",
        spec.requirements().collect::<Vec<_>>()
    );
    Some(matches!(claim?, Claim::Sat(_)))
}

/// Holds each engine against the plain ones on the unfolding. Each of `exercised` must have given its verdict a few times.
fn compare(cases: impl Iterator<Item = Case>, exercised: &[(Engine, bool)]) {
    let mut seen: BTreeMap<(Engine, bool), usize> = BTreeMap::new();
    for Case { text, spec, options, is_sat } in cases {
        for engine in ENGINES {
            let Some(verdict) = verdict_of(engine, &spec, &options) else { continue };
            assert_eq!(verdict, is_sat, "{engine:?} on {text} within {:?}", options.max_length);
            *seen.entry((engine, is_sat)).or_default() += 1;
        }
    }
    assert!(exercised.iter().all(|outcome| seen.get(outcome) >= Some(&5)), "only {seen:?} were exercised");
}

const USUAL: [(Engine, bool); 6] =
    [(Leaps, true), (Periodic, true), (Ic3, true), (Ic3, false), (Ic3WithoutLeaps, true), (Ic3WithoutLeaps, false)];

#[test]
fn each_engine_agrees_with_the_unfolding_on_random_formulas() {
    compare(rounds(700).map(Case::formula), &USUAL);
}

#[test]
fn each_engine_agrees_with_the_unfolding_on_random_controllers() {
    compare(rounds(250).map(Case::controller), &USUAL);
}

#[test]
fn queues_agree_with_the_unfolding() {
    let exercised = [(Ic3WithQueuesAndTangents, true), (Ic3WithQueuesAndTangents, false)];
    compare(rounds(100).map(Case::delays), &exercised);
}

#[test]
fn gains_walks_and_tangents_agree_with_the_unfolding() {
    compare(rounds(80).map(Case::dynamics), &[(Gaining, true), (Ic3, false), (Ic3WithQueuesAndTangents, false)]);
}

/// Whatever a planted run of two filters does is never refuted. A bound that it stays far from often is.
#[test]
fn the_ceilings_of_filters_are_not_too_low() {
    let mut refuted = 0;
    for mut rng in rounds(40).map(Rng::with_seed) {
        let [kept, also_kept, top] = [rng.i64(-5..=9), rng.i64(1..=9), rng.i64(1..=5)];
        let mix = |own: &Rational, kept: i64, input: &Rational| {
            (own * Rational::from(kept) + input * Rational::from(10 - kept.abs())) / Rational::from(10)
        };
        let (mut y, mut z, mut highest) = (Rational::ZERO, Rational::ZERO, Rational::ZERO);
        for _ in 0..rng.usize(3..40) {
            (y, z) = (mix(&y, kept, &(top * rng.i64(0..=3).min(1)).into()), mix(&z, also_kept, &y));
            highest = highest.max(z.clone());
        }
        let verdict = |goal: String| {
            let text = format!(
                "var x, y, z: real; y = 0 & z = 0; G(x in 0..{top}); F({goal});
                G(10 * wnext(y) = {kept} * y + {} * x & 10 * wnext(z) = {also_kept} * z + {} * y)",
                10 - kept.abs(),
                10 - also_kept
            );
            verdict_of(Ic3, &text.parse().unwrap(), &Options::default())
        };
        assert_ne!(verdict(format!("z >= {highest}")), Some(false), "{kept}, {also_kept}, {top}");
        refuted += usize::from(verdict(format!("z > {top}")) == Some(false));
    }
    assert!(refuted >= 30, "only {refuted} were refuted");
}

#[test]
fn a_trace_of_the_cone_gets_the_names_that_it_leaves_out() {
    const DEFINITIONS: &str = "var tens, shown, total: int;
        G(10 * tens <= 7 * level & 7 * level < 10 * tens + 10);
        G(shown = if p then tens else level - count);
        G(wnext(total) = total + shown);
        G(is_high <-> total > 5 & was_on | shown = 3 | tens > 2 & p);
        G((is_high & shown > 1 -> wX was_on) & (!(is_high & shown > 1) -> wX !was_on));";
    let (budget, options, mut completed) = (Budget::default(), Options::default(), 0);
    for mut rng in rounds(30).map(Rng::with_seed) {
        let rules = format!("level = 0; G(wnext(level) <= level + count); F(level = {} & p)", rng.u64(1..=16));
        let spec: Specification = format!("var count: 0..3; var level: 0..16; {DEFINITIONS} {rules}").parse().unwrap();
        let (roots, formula) = ([spec.root], &spec.formula);
        let cone = Cone::of(formula, &roots).unwrap();
        assert_eq!(cone.rules.len(), 3);
        let inner = crate::check::ask(formula, &cone.rules, 1000, &options, &budget).unwrap().unwrap();
        let whole =
            finish(cone.complete(&inner, options.question(formula, &roots, &budget)), &budget).unwrap().unwrap();
        assert_eq!((whole.length(), evaluate(formula, &roots, &whole, &budget).unwrap()), (inner.length(), vec![true]));
        completed += whole.length();
    }
    assert!(completed > 100);
}

#[test]
fn a_planted_trace_with_long_timers_and_ramps_is_never_refuted() {
    const SCALE: u64 = 1000;
    let mut found = 0;
    for seed in rounds(100) {
        let (mut rng, mut planted, mut level, mut count) = (Rng::with_seed(seed), Runs::default(), 0, 0);
        let header = "var m: {a, b, c}; var count: 0..3; var level: real; p | q | r | true;\n";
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
        let mut rules: Vec<String> = (0..25).map(|_| random_rule(&mut rng, SCALE)).collect();
        rules.extend((0..seed % 4).flat_map(|_| [random_delay(&mut rng, SCALE), random_dynamics(&mut rng, SCALE)]));
        rules.retain(holds);
        let text = format!("{header}{}", rules.join(";\n"));
        for engine in ENGINES {
            let verdict = verdict_of(engine, &text.parse().unwrap(), &Options::default());
            assert_ne!(verdict, Some(false), "{engine:?} on {text}");
            found += u64::from(verdict.is_some());
        }
    }
    assert!(found > rounds(100).end, "only {found} witnesses were found");
}
