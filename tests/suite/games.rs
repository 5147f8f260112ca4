//! Realizability on random games: against an explicit search, and against the checker of certificates.

use std::collections::BTreeMap;

use fastrand::Rng;
use lfsat::{Assertion, Budget, CertificateError, Fault, Finding, Options, Realizability, Specification, Verdict};

use crate::support::explicit_game::{Move, Rules};
use crate::support::reference::{ATOMS, Tree};
use crate::support::{lint, rounds, spec, verdict};

/// The input `x` and the output `y`, each from 0 to 3, at the step before and at this one.
type Test = fn(Option<[i32; 2]>, [i32; 2]) -> bool;

const OVER_X: [(&str, Test); 5] = [
    ("x >= 2", |_, [x, _]| x >= 2),
    ("x = 0", |_, [x, _]| x == 0),
    ("abs(x - wprev(x)) <= 1", |before, [x, _]| before.is_none_or(|[was, _]| (x - was).abs() <= 1)),
    ("x > prev(x)", |before, [x, _]| before.is_some_and(|[was, _]| x > was)),
    ("mod(x, 2) = 1", |_, [x, _]| x % 2 == 1),
];

const OVER_BOTH: [(&str, Test); 10] = [
    ("y = 0", |_, [_, y]| y == 0),
    ("y >= 3", |_, [_, y]| y >= 3),
    ("y <= x", |_, [x, y]| y <= x),
    ("2 * y > x + 1", |_, [x, y]| 2 * y > x + 1),
    ("abs(y - wprev(y)) <= 1", |before, [_, y]| before.is_none_or(|[_, was]| (y - was).abs() <= 1)),
    ("y = prev(y) + 1", |before, [_, y]| before.is_some_and(|[_, was]| y == was + 1)),
    ("y != wprev(x)", |before, [_, y]| before.is_none_or(|[was, _]| y != was)),
    ("div(x + y, 2) = 1", |_, [x, y]| (x + y) / 2 == 1),
    ("min(x, y) < max(1, y - 1)", |_, [x, y]| x.min(y) < 1.max(y - 1)),
    ("x + y = 3", |_, [x, y]| x + y == 3),
];

/// Its first two atoms are about the inputs, and the other two about the outputs.
struct Game {
    assumptions: Vec<Tree>,
    guarantees: Vec<Tree>,
    /// What the atoms stand for, if the game has numbers.
    comparisons: Option<[(&'static str, Test); 4]>,
}

fn binary(op: &'static str, f: Tree, g: Tree) -> Tree {
    Tree::Binary(op, Box::new(f), Box::new(g))
}

struct Dice<'a> {
    rng: &'a mut Rng,
    greatest_bound: usize,
}

impl Dice<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn literal(&mut self, atoms: std::ops::Range<usize>) -> Tree {
        let atom = Tree::Atom(self.rng.usize(atoms));
        if self.rng.bool() { atom } else { atom.under("!") }
    }

    fn bounded(&mut self, op: &str, tree: Tree) -> Tree {
        let last = self.rng.usize(1..=self.greatest_bound);
        let first = if self.rng.u8(..4) == 0 && op != "W" { self.rng.usize(..=last) } else { 0 };
        match (op, self.rng.u8(..10)) {
            ("X" | "wX" | "Y" | "Z", 0..=5) | ("M", _) | (_, 0 | 1) => tree,
            ("X" | "wX" | "Y" | "Z", _) => Tree::Bounded(Box::new(tree), last, Some(last)),
            (_, kind) => Tree::Bounded(Box::new(tree), first, (kind > 2 || op == "W").then_some(last)),
        }
    }

    /// A formula whose temporal operators are all of one tense.
    fn formula(&mut self, depth: usize, atoms: std::ops::Range<usize>, is_past: bool) -> Tree {
        let kind = if depth == 0 { 0 } else { self.rng.u8(..10) };
        let operand = |dice: &mut Self| {
            let depth = dice.rng.usize(..depth);
            dice.formula(depth, atoms.clone(), is_past)
        };
        match kind {
            0 | 1 => self.literal(atoms.clone()),
            2 | 3 => binary(self.pick(&["&", "&", "|", "|", "->", "<->", "xor"]), operand(self), operand(self)),
            4 | 5 => {
                let op = self.pick(if is_past { &["S", "T"] } else { &["U", "W", "W", "R", "M"] });
                let tree = binary(op, operand(self), operand(self));
                self.bounded(op, tree)
            }
            _ => {
                let op =
                    self.pick(if is_past { &["Y", "Z", "O", "H"] } else { &["X", "wX", "wX", "F", "F", "G", "G"] });
                let tree = operand(self).under(op);
                self.bounded(op, tree)
            }
        }
    }

    /// Mostly `G(trigger -> response)`.
    fn rule(&mut self, triggers: std::ops::Range<usize>, responses: std::ops::Range<usize>) -> Tree {
        let (depth, is_past) = (self.rng.usize(1..=2), self.rng.u8(..4) == 0);
        let (trigger, response) = (self.rng.usize(..3), self.formula(depth, responses, is_past));
        match self.rng.u8(..10) {
            0 => response,
            1 => response.under("G"),
            _ => binary("->", self.formula(trigger, triggers, true), response).under("G"),
        }
    }
}

impl Game {
    fn random(seed: u64, greatest_bound: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let comparisons = seed
            .is_multiple_of(3)
            .then(|| [&OVER_X[..], &OVER_X, &OVER_BOTH, &OVER_BOTH].map(|choices| choices[rng.usize(..choices.len())]));
        let (assumed, guaranteed) = (rng.usize(..3), rng.usize(1..=4));
        let mut dice = Dice { rng: &mut rng, greatest_bound };
        let assumption = |_| {
            let triggers = if dice.rng.u8(..5) == 0 { 0..4 } else { 0..2 };
            dice.rule(triggers, 0..2)
        };
        let assumptions = (0..assumed).map(assumption).collect();
        // A rule that named only inputs would be an assumption, so each is given an output that changes nothing.
        let never = binary("&", Tree::Atom(2), Tree::Atom(2).under("!"));
        let guarantee = |_| {
            let responses = if dice.rng.u8(..5) == 0 { 0..4 } else { 2..4 };
            match dice.rule(0..4, responses) {
                Tree::Unary("G", body) => binary("|", *body, never.clone()).under("G"),
                other => binary("|", other, never.clone()),
            }
        };
        Self { assumptions, guarantees: (0..guaranteed).map(guarantee).collect(), comparisons }
    }

    fn text(&self) -> String {
        let mut text = String::from("input a, b; G(a | b | true | c | d);\n");
        if let Some(comparisons) = &self.comparisons {
            let lets =
                ATOMS.iter().zip(comparisons).map(|(name, (comparison, _))| format!("let {name} = {comparison}; "));
            text = format!("var x, y: 0..3; input x; {} G(x >= 0 | y >= 0);\n", lets.collect::<String>());
        }
        text.extend(self.guarantees.iter().map(|tree| format!("{tree};\n")));
        text.extend(self.assumptions.iter().map(|tree| format!("assume {tree};\n")));
        text
    }

    /// By the explicit search, with only the guarantees that `is_kept` accepts by their index among the requirements.
    fn is_realizable(&self, is_kept: impl Fn(usize) -> bool) -> Option<bool> {
        let atoms = |before: Option<Move>, (input, output): Move| {
            let Some(comparisons) = &self.comparisons else { return (input | output << 2) as u8 };
            let numbers = |(x, y): Move| [x as i32, y as i32];
            let holds = |atom: usize| comparisons[atom].1(before.map(numbers), numbers((input, output)));
            (0..4).map(|atom| u8::from(holds(atom)) << atom).sum()
        };
        let kept = self.guarantees.iter().zip(1..).filter(|&(_, index)| is_kept(index)).map(|(tree, _)| tree.clone());
        let (assumptions, guarantees) = (&Tree::all(self.assumptions.clone()), &Tree::all(kept));
        let looks_back = self.comparisons.is_some();
        Rules { assumptions, guarantees, inputs: 4, outputs: 4, atoms: &atoms, looks_back }.is_realizable()
    }

    /// The fault is one, it is minimal, and its scenario is refuted.
    fn check_fault(&self, fault: &Fault) {
        let text = self.text();
        assert_ne!(self.is_realizable(|index| fault.requirements.contains(&index)), Some(true), "{text}{fault:?}");
        assert!(fault.play.is_some(), "{text}");
        if let Some(scenario) = &fault.scenario {
            assert_eq!(
                verdict(&spec(&format!("{text}{scenario}")), &Options::default()),
                Verdict::Unsat,
                "{text}{scenario}"
            );
        }
        for &dropped in fault.requirements.iter().filter(|_| fault.minimal) {
            let guarantees = self
                .guarantees
                .iter()
                .zip(1..)
                .filter(|(_, index)| *index != dropped && fault.requirements.contains(index));
            let guarantees = guarantees.map(|(tree, _)| tree.clone()).collect();
            let less = Game { assumptions: self.assumptions.clone(), guarantees, comparisons: self.comparisons };
            assert!(!matches!(decide(&spec(&less.text())), Realizability::Unrealizable(_)), "{text}{fault:?}");
        }
    }
}

fn decide(spec: &Specification) -> Realizability {
    lfsat::realizable(spec, &Options::default(), &Budget::default()).verdict
}

fn assertion(spec: &Specification, is_realizable: bool) -> Assertion<'_> {
    if is_realizable { Assertion::Realizable(spec) } else { Assertion::Unrealizable(spec) }
}

fn verify(spec: &Specification, is_realizable: bool, certificate: &str) -> Result<(), CertificateError> {
    lfsat::verify(assertion(spec, is_realizable), certificate, &Options::default(), &Budget::default())
}

/// A certificate for the verdict, which the checker has accepted.
pub fn certified(spec: &Specification, is_realizable: bool, text: &str) -> String {
    let certificate = lfsat::prove(assertion(spec, is_realizable), &Options::default(), &Budget::default());
    let certificate = certificate.unwrap_or_else(|error| panic!("{text}{error}"));
    verify(spec, is_realizable, &certificate).unwrap_or_else(|error| panic!("{text}{error}\n{certificate}"));
    certificate
}

/// Compares the verdict of one random game with the explicit search's, certifies it, and says what kind it was.
fn judge(seed: u64) -> String {
    let game = Game::random(seed, 4);
    let (text, expected) = (game.text(), game.is_realizable(|_| true));
    if expected.is_none() {
        return "too large".into();
    }
    let spec = spec(&text);
    match decide(&spec) {
        Realizability::Realizable => {
            assert_eq!(expected, Some(true), "seed {seed}: {text}");
            let has_completion = certified(&spec, true, &text).contains("completion");
            if has_completion { "realizable, with promises" } else { "realizable" }.into()
        }
        Realizability::Unrealizable(fault) => {
            assert_eq!(expected, Some(false), "seed {seed}: {text}");
            game.check_fault(&fault);
            let is_hopeless = certified(&spec, false, &text).contains("hopeless");
            if is_hopeless { "unrealizable, by a promise" } else { "unrealizable" }.into()
        }
        Realizability::Unknown(reason) => reason.to_string(),
        _ => "vacuous".into(),
    }
}

/// Run it with `cargo test --release -- --ignored soak`.
#[test]
#[ignore = "takes minutes"]
fn soak() {
    rounds(20_000).for_each(|seed| drop(judge(seed)));
}

#[test]
fn verdicts_agree_with_an_explicit_search_and_are_certified() {
    let mut counts: BTreeMap<String, u64> = BTreeMap::new();
    let games = rounds(600);
    for seed in games.clone() {
        *counts.entry(judge(seed)).or_default() += 1;
    }
    let percent = |outcome: &str| 100 * counts.get(outcome).unwrap_or(&0) / games.end;
    assert!(percent("realizable") > 30 && percent("unrealizable") > 15, "{counts:?}");
    assert!(
        ["realizable, with promises", "unrealizable, by a promise", "vacuous"]
            .iter()
            .all(|kind| counts.contains_key(*kind)),
        "{counts:?}"
    );
    assert!(percent("approximated") + percent("assumptions") + percent("endless") < 8, "{counts:?}");
}

#[test]
fn lint_is_silent_only_where_a_controller_exists_and_each_of_its_faults_is_one() {
    let mut counts: BTreeMap<Option<bool>, u64> = BTreeMap::new();
    let games = rounds(200);
    for seed in games.clone() {
        let game = Game::random(seed, 3);
        let (text, Some(expected)) = (game.text(), game.is_realizable(|_| true)) else { continue };
        let report = lint(&spec(&text), &Options::default());
        assert_ne!(report.realizable, Some(!expected), "seed {seed}: {text}");
        let mut has_fault = report.answer.verdict == Verdict::Unsat;
        for finding in &report.findings {
            let (Finding::Unanswerable { requirements, .. } | Finding::Unrealizable { requirements }) = finding else {
                continue;
            };
            has_fault = true;
            if !report.due_to_the_end.contains(finding) {
                assert_ne!(
                    game.is_realizable(|index| requirements.contains(&index)),
                    Some(true),
                    "seed {seed}: {text}"
                );
            }
            if let Finding::Unanswerable { scenario, .. } = finding {
                assert_eq!(verdict(&spec(&format!("{text}{scenario}")), &Options::default()), Verdict::Unsat, "{text}");
            }
        }
        assert!(has_fault || report.realizable == Some(true) || report.undecided > 0, "seed {seed}: {text}");
        *counts.entry(report.realizable).or_default() += 1;
    }
    assert!(counts[&Some(true)] > games.end * 3 / 10 && counts[&Some(false)] > games.end / 10, "{counts:?}");
}

/// One line is dropped, or has a word changed.
fn mutated(certificate: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = certificate.lines().map(String::from).collect();
    let (place, all) = (rng.usize(2..lines.len()), certificate.split_whitespace().collect::<Vec<_>>());
    let mut words: Vec<String> = lines[place].split(' ').map(String::from).collect();
    let word = rng.usize(..words.len());
    words[word] = match (rng.u8(..4), words[word].parse::<i64>()) {
        (0, _) => {
            return lines
                .into_iter()
                .enumerate()
                .filter(|(other, _)| *other != place)
                .map(|(_, line)| line + "\n")
                .collect();
        }
        (1, _) => all[rng.usize(..all.len())].into(),
        (_, Ok(number)) => (number + rng.i64(-2..=2)).to_string(),
        _ => words[word].strip_prefix('!').map_or_else(|| format!("!{}", words[word]), String::from),
    };
    lines[place] = words.join(" ");
    lines.join("\n")
}

#[test]
fn no_moved_or_mutated_certificate_proves_the_wrong_verdict() {
    let (mut tried, mut read) = (0, 0);
    for seed in rounds(150) {
        let (game, mut rng) = (Game::random(seed, 3), Rng::with_seed(seed));
        // One guarantee more keeps most of the certificate meaningful, and often turns the verdict.
        let mut larger = Game::random(seed, 3);
        larger.guarantees.extend(Game::random(seed + 1, 3).guarantees.pop());
        let specs = [&game, &larger].map(|game| spec(&game.text()));
        let (Realizability::Realizable, Realizability::Unrealizable(_)) = (decide(&specs[0]), decide(&specs[1])) else {
            continue;
        };
        for (own, other, is_realizable) in [(&specs[0], &specs[1], true), (&specs[1], &specs[0], false)] {
            let certificate = certified(own, is_realizable, &larger.text());
            let relabelled = certificate.replacen(
                if is_realizable { "realizable" } else { "unrealizable" },
                if is_realizable { "unrealizable" } else { "realizable" },
                1,
            );
            assert!(
                verify(own, !is_realizable, &certificate).is_err() && verify(own, !is_realizable, &relabelled).is_err()
            );
            let mut candidates = vec![certificate.clone()];
            candidates.extend((0..40).map(|_| mutated(&certificate, &mut rng)));
            for candidate in candidates {
                let Err(CertificateError::Invalid { cause, .. }) = verify(other, is_realizable, &candidate) else {
                    panic!("{}{candidate}", larger.text())
                };
                (tried, read) = (tried + 1, read + usize::from(cause.contains("moves") || cause.contains("region")));
            }
        }
    }
    assert!(tried > 1000 && read > tried / 10, "{read} of {tried} came as far as their goals");
}
