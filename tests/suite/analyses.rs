//! explain, lint and the relations, against an exhaustive look at every subset of random requirements.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use lfsat::{Budget, Engine, Finding, Options, Specification, Validity};

use crate::support::reference::{ATOMS, Tense, Tree, all_words, to_word};
use crate::support::{bounded, engine_alone, rounds, spec, witness_length};

/// Random requirements, and a judge of satisfiability that shares nothing with the incremental engines.
struct Case {
    requirements: Vec<Tree>,
    spec: Specification,
    options: Options,
}

impl Case {
    /// Half the cases bound the length, so that plain brute force is the judge; the reference engine judges the rest.
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let requirements: Vec<Tree> =
            (0..rng.usize(2..=5)).map(|_| Tree::random_requirement(&mut rng, 4, 2, Tense::for_seed(seed))).collect();
        let spec = spec(&requirements.iter().map(|tree| format!("{tree};")).collect::<String>());
        Self { requirements, spec, options: bounded(Options::default(), if rng.bool() { 3 } else { 0 }) }
    }

    fn is_satisfiable(&self, indices: &[usize], extra: Option<Tree>) -> bool {
        let tree = Tree::all(indices.iter().map(|&index| self.requirements[index].clone()).chain(extra));
        match self.options.max_length {
            Some(bound) => all_words(&[0, 1, 2, 3], bound.get()).iter().any(|word| tree.holds(word)),
            None => witness_length(&spec(&tree.to_string()), &engine_alone(Engine::Nf)).is_some(),
        }
    }

    fn all(&self) -> Vec<usize> {
        (0..self.requirements.len()).collect()
    }

    fn implies(&self, indices: &[usize], index: usize) -> bool {
        !self.is_satisfiable(indices, Some(self.requirements[index].clone().under("!")))
    }

    fn minimal_cores(&self) -> BTreeSet<Vec<usize>> {
        let subsets = (0..1 << self.requirements.len())
            .map(|mask| self.all().into_iter().filter(|index| mask >> index & 1 == 1).collect());
        let is_minimal_core = |set: &Vec<usize>| {
            !self.is_satisfiable(set, None) && set.iter().all(|&index| self.is_satisfiable(&without(set, index), None))
        };
        subsets.filter(is_minimal_core).collect()
    }
}

fn without(set: &[usize], index: usize) -> Vec<usize> {
    set.iter().copied().filter(|&other| other != index).collect()
}

#[test]
fn explain_finds_exactly_the_minimal_cores() {
    let mut cores_seen = 0;
    for case in rounds(500).map(Case::new) {
        let (expected, budget) = (case.minimal_cores(), Budget::default());
        let mut shown = Vec::new();
        let all = lfsat::explain_all(&case.spec, &case.options, &budget, |core| {
            shown.push(core.clone());
            ControlFlow::Continue(())
        });
        assert_eq!((&all.cores, all.stopped, all.cores.len()), (&shown, None, expected.len()));
        assert_eq!(
            all.cores.iter().map(|core| core.requirements.clone()).collect::<BTreeSet<_>>(),
            expected,
            "{:?}",
            case.requirements
        );
        let one = lfsat::explain(&case.spec, &case.options, &budget).cores;
        assert_eq!(one.len(), expected.len().min(1));
        assert!(one.iter().all(|core| core.minimal && expected.contains(&core.requirements)));
        cores_seen += expected.len();
    }
    assert!(cores_seen > 200);
}

#[test]
fn every_lint_finding_is_true_and_none_is_missed() {
    let mut kinds_seen = BTreeSet::new();
    for case in rounds(700).map(Case::new) {
        let (all, mut expected) = (case.all(), BTreeSet::new());
        let is_satisfiable = case.is_satisfiable(&all, None);
        expected.extend(
            case.minimal_cores()
                .into_iter()
                .map(|core| (if core.len() == 1 { "unsatisfiable" } else { "conflict" }, core)),
        );
        for &index in &all {
            if case.implies(&[], index) {
                expected.insert(("valid", vec![index]));
            } else if is_satisfiable && case.implies(&without(&all, index), index) {
                expected.insert(("redundant", vec![index]));
            }
        }
        let number = |name: &str| ATOMS.iter().position(|atom| *atom == name).unwrap();
        let is_dead = |atom: &usize| is_satisfiable && !case.is_satisfiable(&all, Some(Tree::Atom(*atom).under("F")));
        expected.extend(case.spec.atoms().map(number).filter(is_dead).map(|atom| ("dead-atom", vec![atom])));

        let mut last_progress = (0, 1);
        let report =
            lfsat::lint(&case.spec, &case.options, &Budget::default(), |done, total| last_progress = (done, total));
        let summarise = |finding: &Finding| match finding {
            Finding::Conflict { requirements } => ("conflict", requirements.clone()),
            Finding::Unsatisfiable { requirement, .. } => ("unsatisfiable", vec![*requirement]),
            Finding::Valid { requirement } => ("valid", vec![*requirement]),
            Finding::DeadAtom { atom } => ("dead-atom", vec![number(atom)]),
            Finding::Redundant { requirement, because } => {
                assert!(!because.contains(requirement) && case.implies(because, *requirement));
                assert!(because.iter().all(|&index| !case.implies(&without(because, index), *requirement)));
                ("redundant", vec![*requirement])
            }
            other => panic!("{other:?}"),
        };
        assert_eq!(report.findings.iter().map(summarise).collect::<BTreeSet<_>>(), expected, "{:?}", case.requirements);
        assert_eq!((report.findings.len(), report.undecided, last_progress.0), (expected.len(), 0, last_progress.1));
        kinds_seen.extend(expected.into_iter().map(|(kind, _)| kind));
    }
    assert_eq!(kinds_seen.len(), 5);
}

#[test]
fn the_strong_next_hint_is_given_only_where_a_weak_next_helps() {
    for (formula, hinted) in
        [("G X a", true), ("F a & G(a -> X a);", true), ("X a & X !a;", false), ("G(a & !a & X b)", false)]
    {
        let report = lfsat::lint(&spec(formula), &Options::default(), &Budget::default(), |_, _| ());
        assert_eq!(report.findings, [Finding::Unsatisfiable { requirement: 0, strong_next: hinted }], "{formula}");
    }
}

#[test]
fn relations_hold_on_all_short_traces_or_fail_on_their_counterexample() {
    let words = all_words(&[0, 1, 2, 3], 4);
    for seed in rounds(600) {
        let mut rng = Rng::with_seed(seed);
        let [first, second] = [(); 2].map(|()| Tree::random_requirement(&mut rng, 4, 2, Tense::for_seed(seed)));
        let (a, b, options, budget) =
            (spec(&first.to_string()), spec(&second.to_string()), Options::default(), Budget::default());
        let answers = [
            lfsat::valid(&a, &options, &budget),
            lfsat::implies(&a, &b, &options, &budget),
            lfsat::equiv(&a, &b, &options, &budget),
        ];
        let meanings: [fn(bool, bool) -> bool; 3] = [|a, _| a, |a, b| !a || b, |a, b| a == b];
        for (answer, meaning) in answers.into_iter().zip(meanings) {
            let holds = |word: &[u8]| meaning(first.holds(word), second.holds(word));
            match answer.verdict {
                Validity::Holds => assert!(words.iter().all(|word| holds(word)), "{first} and {second}"),
                Validity::Fails(trace) => assert!(!holds(&to_word(&trace)), "{first} and {second}"),
                Validity::Unknown(reason) => panic!("{reason}"),
            }
        }
    }
}
