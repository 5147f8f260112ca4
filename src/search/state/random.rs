//! Seeded random questions with state, for the tests of the engines and of the certificates.

use fastrand::Rng;

use crate::answer::Verdict;
use crate::budget::Budget;
use crate::check::{Options, decide};
use crate::search::Engine;
use crate::search::plain::tests::reference::{Tense, Tree};
use crate::specification::Specification;

/// A specification that is small enough for its unfolding to decide it.
pub struct Case {
    pub text: String,
    pub spec: Specification,
    pub options: Options,
    pub is_sat: bool,
}

impl Case {
    fn new(text: String, max_length: Option<usize>) -> Self {
        let spec: Specification = text.parse().unwrap();
        let options = Options {
            engine: Engine::Dfs,
            max_length: max_length.and_then(std::num::NonZero::new),
            ..Options::default()
        };
        let verdict = decide(&spec.formula, &[spec.root], &options, &Budget::default()).verdict;
        assert!(!matches!(verdict, Verdict::Unknown(_)), "{text}");
        Self { text, spec, options, is_sat: verdict != Verdict::Unsat }
    }

    pub fn formula(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let parts: Vec<Tree> =
            (0..rng.usize(1..=4)).map(|_| Tree::random_requirement(&mut rng, 6, 3, Tense::for_seed(seed))).collect();
        let tree = Tree::all(parts).with_bounds(&mut rng, if seed.is_multiple_of(3) { 3 } else { 12 });
        Self::new(tree.to_string(), seed.is_multiple_of(4).then(|| rng.usize(1..=14)))
    }

    pub fn controller(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let rules: Vec<String> = (0..rng.usize(3..=9)).map(|_| random_rule(&mut rng, 1)).collect();
        Self::new(format!("var m: {{a, b, c}}; var count: 0..3; var level: 0..6; {}", rules.join(";\n")), None)
    }

    /// Delays just long enough to get queues, of signals that may have to be some steps apart.
    pub fn delays(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut rules: Vec<String> = (0..rng.usize(2..=4)).map(|_| random_delay(&mut rng, 1)).collect();
        rules.push(format!("G(p -> G[1..{}] !p)", rng.u64(3..=10)));
        let (f, g) = (pick(&mut rng, &["p", "q", "q & !p"]), pick(&mut rng, &["q", "!q", "p", "r"]));
        rules.push(
            format!("F({f} & {}[{}] {g})", pick(&mut rng, &["X", "Y", "F", "O"]), rng.u64(1..=12))
                .replace("F[", "F[1..")
                .replace("O[", "O[1.."),
        );
        Self::new(rules.join(";\n"), None)
    }

    /// Counts that go on for dozens of steps, and products of small ranges.
    pub fn dynamics(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut rules: Vec<String> = (0..rng.usize(1..=3)).map(|_| random_dynamics(&mut rng, 1)).collect();
        let gain = pick(&mut rng, &["1", "2", "count"]);
        rules.push(format!("level = 0 & G(wnext(level) = if p then level + {gain} else level)"));
        rules.push(format!("F[0..{}] level {} {}", rng.u64(4..=30), pick(&mut rng, &["=", ">="]), rng.u64(5..=15)));
        Self::new(format!("var count: 0..3; var level: 0..16; {}", rules.join(";\n")), None)
    }
}

/// `usual`, times `LFSAT_ROUNDS` if that is set.
pub fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("LFSAT_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// A rule about modes, edges, timers, a counter or a ramp. Bounds and levels are multiples of `scale`, give or take 1.
pub fn random_rule(rng: &mut Rng, scale: u64) -> String {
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

/// A rule with a delay that can overlap itself.
pub fn random_delay(rng: &mut Rng, scale: u64) -> String {
    let (f, g) = (pick(rng, &["p", "p", "!p", "q", "(p | Y p)"]), pick(rng, &["q", "!q", "r", "(q | r)"]));
    let steps = if scale == 1 { rng.u64(9..=11) } else { rng.u64(1..=6) * scale + rng.u64(0..=1) };
    match rng.usize(..7) {
        0 | 1 => format!("G({g} <-> {}[{steps}] {f})", pick(rng, &["Y", "Y", "Z"])),
        2 | 3 => format!("G({f} -> {}[{steps}] {g})", pick(rng, &["X", "wX", "Y", "Z"])),
        4 => format!("G({f} -> {}[{steps}..{}] {g})", pick(rng, &["F", "G", "O", "H"]), steps + 2 * scale),
        5 => format!("G({f} -> wX({g} | wX[{steps}] {f}))"),
        _ => format!("G({g} -> !r U[{steps}..{}] {f})", steps + scale),
    }
}

/// A rule that spaces the steps of a count, or has a product, a quotient or a filter.
pub fn random_dynamics(rng: &mut Rng, scale: u64) -> String {
    let (relation, number) = (pick(rng, &["<=", ">=", "<", ">"]), rng.u64(..=12) * scale);
    match rng.usize(..7) {
        0 | 1 => format!("G(p -> G[1..{}] !p)", rng.u64(1..=4) * scale),
        2 => format!("{}(count * level {relation} {number})", pick(rng, &["F", "G"])),
        3 => format!("F(level / count {relation} {number})"),
        4 => format!("G(p -> (count - 1) * wnext(level) {relation} {number})"),
        5 => format!("F(count * count {relation} level)"),
        _ => format!("G(2 * wnext(count) {relation} count + {})", rng.u64(..=3)),
    }
}
