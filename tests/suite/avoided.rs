//! Modes and triggers that a controller has to stay away from.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{Caution, CautionKind, LintReport};

use crate::support::command::{among, run};
use crate::support::{lint_fully, rounds};

fn avoided(report: &LintReport) -> Vec<&Caution> {
    report.cautions.iter().filter(|caution| caution.kind == CautionKind::Avoided).collect()
}

const MODES: usize = 4;

/// What the step after one in `mode` must have, if an input then has a value.
struct Rule {
    mode: usize,
    input: (usize, bool),
    demand: Demand,
}

enum Demand {
    Output(bool),
    Mode(usize),
}

impl Rule {
    fn random(rng: &mut Rng) -> Self {
        let demand = if rng.u8(..4) == 0 { Demand::Mode(rng.usize(..MODES)) } else { Demand::Output(rng.bool()) };
        Self { mode: rng.usize(1..MODES), input: (rng.usize(..2), rng.bool()), demand }
    }

    fn text(&self) -> String {
        let sign = |holds: bool| if holds { "" } else { "!" };
        let demand = match self.demand {
            Demand::Output(holds) => format!("{}p", sign(holds)),
            Demand::Mode(mode) => format!("m = m{mode}"),
        };
        format!("G(m = m{} -> wX({}i{} -> {demand}));", self.mode, sign(self.input.1), self.input.0)
    }

    fn allows(&self, before: usize, inputs: usize, mode: usize, output: bool) -> bool {
        let is_triggered = before == self.mode && (inputs >> self.input.0 & 1 == 1) == self.input.1;
        match self.demand {
            Demand::Output(holds) => !is_triggered || output == holds,
            Demand::Mode(wanted) => !is_triggered || mode == wanted,
        }
    }
}

/// The modes from which a controller can keep these rules for ever.
fn winning_modes(rules: &[&Rule]) -> BTreeSet<usize> {
    let mut winning = BTreeSet::from_iter(0..MODES);
    loop {
        let has_answer = |before: usize, inputs: usize| {
            let mut answers = winning.iter().flat_map(|&mode| [(mode, false), (mode, true)]);
            answers.any(|(mode, output)| rules.iter().all(|rule| rule.allows(before, inputs, mode, output)))
        };
        let still: BTreeSet<usize> =
            winning.iter().copied().filter(|&mode| (0..4).all(|inputs| has_answer(mode, inputs))).collect();
        if still == winning {
            return winning;
        }
        winning = still;
    }
}

#[test]
fn avoided_modes_are_those_that_lose_in_an_explicit_game() {
    let mut outcomes = BTreeSet::new();
    for seed in rounds(150) {
        let mut rng = Rng::with_seed(seed);
        // No rule speaks of `m0`, so a controller exists, and it can go from there to any mode.
        let rules: Vec<Rule> = (0..3 + seed % 6).map(|_| Rule::random(&mut rng)).collect();
        let text = format!(
            "var m: {{m0, m1, m2, m3}}; input i0, i1; {} m = m0 & G(i0 | i1 | p | !p);",
            rules.iter().map(Rule::text).collect::<String>()
        );
        let (report, is_sound) = (lint_fully(&text), winning_modes(&Vec::from_iter(&rules)).len() == MODES);
        assert_eq!((report.realizable, avoided(&report).is_empty()), (Some(true), is_sound), "{text}");
        for caution in avoided(&report) {
            let mode = (0..MODES).find(|mode| caution.value == Some(format!("m{mode}"))).expect(&text);
            let blamed: Vec<&Rule> = caution.requirements.iter().map(|&index| &rules[index]).collect();
            assert!(!winning_modes(&blamed).contains(&mode) && caution.play.is_some(), "{text}{caution:?}");
            for dropped in 0..blamed.len() {
                let fewer = [&blamed[..dropped], &blamed[dropped + 1..]].concat();
                assert!(winning_modes(&fewer).contains(&mode), "{text}{caution:?}");
            }
        }
        outcomes.insert(is_sound);
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn a_mode_in_which_two_rules_collide_is_named_though_a_controller_exists() {
    let answer = run(&["lint", "--format", "json", "tests/cases/games/never-starts.ltlf"], "");
    let (json, caution) = (&answer.json()[0], &answer.json()[0]["cautions"][0]);
    assert_eq!((&json["realizable"], answer.code), (&true.into(), 0));
    let fields = ["kind", "variable", "value", "requirements"].map(|field| caution[field].to_string());
    assert_eq!(fields, ["\"avoided\"", "\"phase\"", "\"therapy\"", "[1,2]"]);
    assert_eq!(caution["play"]["inputs"]["runs"][0]["true"], serde_json::json!(["air", "hot"]));
}

#[test]
fn a_trigger_is_avoided_exactly_while_its_hold_outlasts_a_deadline() {
    for scale in [1, 10_000] {
        let text =
            |hold: u64| format!("input hot; G(hot -> F[0..{}] !heater); G(boost -> G[0..{hold}] heater)", 5 * scale);
        let report = lint_fully(&text(5 * scale + 1));
        let [caution] = avoided(&report)[..] else { panic!("{:?}", report.cautions) };
        assert_eq!((caution.trigger, &caution.requirements[..]), (Some(1), &[0, 1][..]));
        assert!(avoided(&lint_fully(&text(5 * scale))).is_empty());
    }
}

#[test]
fn one_rule_may_say_when_to_leave_a_mode() {
    let text = "var m: {idle, run}; input stop, hot; m = idle; G(stop -> m = idle); G(m = run & hot -> fan)";
    assert!(lint_fully(text).cautions.is_empty());
}

#[test]
fn a_comment_accepts_what_is_avoided_on_purpose() {
    let text = "input hot;\nG(hot -> !heater);\n# lint: allow avoided\nG(boost -> wX heater);\n";
    assert_eq!(among(&[("a.ltlf", text)], "lint --strict a.ltlf").code, 0);
    assert_eq!(among(&[("a.ltlf", &text.replace("lint:", ""))], "lint --strict a.ltlf").code, 1);
}
