//! Requirements with edges, timers, ramps and counters.

use std::path::Path;

use fastrand::Rng;
use lfsat::{Assertion, Budget, Options, Verdict};

use crate::support::command::{among, run};
use crate::support::{spec, verdict, witness_length};

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/systems/{name}")).unwrap()
}

/// The text and the verdict of each question whose file starts so.
fn questions(start: &str) -> Vec<(String, bool)> {
    let table = read("questions.tsv");
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>()).filter(|row| row[0].starts_with(start));
    rows.map(|row| (format!("{}\n{}", read(row[0]), row[1].trim_start_matches('-')), row[2] == "sat")).collect()
}

#[test]
fn the_small_cases_and_two_controllers_are_decided_and_certified() {
    let (all, options, budget) =
        (["small", "gear", "battery"].map(questions).concat(), Options::default(), Budget::default());
    assert_eq!(all.len(), 69);
    for (text, is_sat) in all {
        let spec = spec(&text);
        assert_eq!(witness_length(&spec, &options).is_some(), is_sat, "{text}");
        if !is_sat {
            let certificate = lfsat::prove(Assertion::Unsatisfiable(&spec), &options, &budget).unwrap();
            assert_eq!(
                lfsat::verify(Assertion::Unsatisfiable(&spec), &certificate, &options, &budget),
                Ok(()),
                "{text}"
            );
        }
    }
}

const RAMP: &str = "var level: real; level = 0; G(wnext(level) = level + 0.01); F(level = 10000 & last)";

#[test]
fn a_long_ramp_is_one_row_and_one_segment_and_can_be_judged_again() {
    assert!(run(&["check", "-w"], RAMP).stdout.contains("→ 10000, by 0.01"));
    assert!(run(&["report"], RAMP).stdout.contains("<svg"));
    let answer = run(&["check", "--segments", "--format", "json"], RAMP);
    assert_eq!(answer.json()[0]["segments"][1]["slopes"]["level"], "1/100");
    among(&[("s", RAMP), ("t", &answer.stdout)], "eval s --trace t").is("HOLDS", "");
    among(
        &[("s", RAMP), ("t", &answer.stdout.replace("\"level\":\"1/100\"}}", "\"level\":\"1/99\"}}"))],
        "eval s --trace t",
    )
    .is("FAILS", "");
}

#[test]
fn runs_are_still_equal_steps() {
    let Verdict::Sat(trace) = verdict(&spec(&RAMP.replace("10000", "20")), &Options::default()) else { panic!() };
    assert_eq!((trace.length(), trace.runs().len()), (2001, 2001));
    assert!(trace.runs().enumerate().all(|(step, run)| run == (step..step + 1)));
    assert_eq!(trace.values(1234).next().unwrap().to_string(), "617/50");
}

#[test]
fn the_shortest_ramp_is_proved_so() {
    let answer =
        run(&["check", "--shortest", "--segments", "--format", "json"], read("small/ramp.ltlf")).json().remove(0);
    let steps: u64 =
        answer["segments"].as_array().unwrap().iter().map(|segment| segment["steps"].as_u64().unwrap()).sum();
    assert_eq!((steps, &answer["shortest"]), (3502, &true.into()));
}

/// These name bits by their places in the plain encoding, so they fail if that changes.
#[test]
fn each_stored_invariant_of_version_2_stays_valid() {
    let files = std::fs::read_dir("tests/cases/certificates/version-2").unwrap().map(|file| file.unwrap().path());
    let stored: Vec<_> = files.filter(|path| path.extension().unwrap() == "cert").collect();
    assert_eq!(stored.len(), 19);
    for certificate in stored {
        let own = certificate.with_extension("ltlf");
        let input =
            if own.exists() { own } else { Path::new("tests/cases/systems/small").join(own.file_name().unwrap()) };
        run(&["verify", input.to_str().unwrap(), certificate.to_str().unwrap()], "").is("VALID", "");
    }
}

#[test]
fn no_mutated_invariant_passes_for_a_formula_with_a_model() {
    let (options, budget) = (Options::default(), Budget::default());
    for (name, sound, unsound) in
        [("tank", "> 91", "> 90"), ("barrier", "240", "340"), ("parity", "1000001", "1000002")]
    {
        let stored = std::fs::read_to_string(format!("tests/cases/certificates/version-2/{name}.cert")).unwrap();
        let satisfiable = spec(&read(&format!("small/{name}.ltlf")).replace(sound, unsound));
        assert!(witness_length(&satisfiable, &options).is_some());
        for mut rng in (0..200).map(Rng::with_seed) {
            let mut words: Vec<String> = stored.replace(sound, unsound).split(' ').map(String::from).collect();
            for _ in 0..rng.usize(0..4) {
                let (place, other) = (rng.usize(2..words.len()), words[rng.usize(2..words.len())].clone());
                words[place] =
                    [other, rng.i32(-400..400).to_string(), "<".into(), "n999".into()][rng.usize(..4)].clone();
            }
            let mutated = words.join(" ");
            assert!(
                lfsat::verify(Assertion::Unsatisfiable(&satisfiable), &mutated, &options, &budget).is_err(),
                "{mutated}"
            );
        }
    }
}

#[test]
fn a_conflict_over_clocks_is_explained_and_its_certificate_proves_the_whole() {
    let text = read("small/rise-hold.ltlf").replace("2999", "299999").replace("2000", "200000") + "other: G(x -> F y);";
    let folder = crate::support::command::folder(&[("s", &text)]);
    let ask = |line: &str| crate::support::command::run_in(folder.path(), &line.split(' ').collect::<Vec<_>>(), b"");
    ask("explain s --certificate c").is("UNSAT\nConflict 1 (3 of 4", "");
    ask("verify s c").is("VALID", "");
    ask("verify s c --only 0,1,2").is("VALID", "");
    ask("verify s c --only 0,1").is("INVALID", "");
}

#[test]
fn horn_clauses_are_written_only_where_they_are_exact() {
    let clauses = run(&["convert", "--to", "horn"], read("small/never-falls.ltlf")).stdout;
    assert!(
        clauses.contains("(set-logic HORN)") && clauses.contains("(declare-fun reached (Bool Bool Int) Bool)"),
        "{clauses}"
    );
    run(&["convert", "--to", "horn"], "G(a -> X[500] b)").is("", "long delay");
}
