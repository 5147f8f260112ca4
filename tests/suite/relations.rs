//! Declare's time windows and relations between events that are not adjacent, as `eval --log` judges them.

use fastrand::Rng;

use crate::support::command::among;
use crate::support::rounds;

/// Its activity, its minute and its price.
type Event = (char, u32, u32);

/// Each template's meaning, where `pair` takes the place of an `a` and that of a `b`.
fn keeps(template: &str, case: &[Event], pair: impl Fn(usize, usize) -> bool) -> bool {
    let all = |activity| (0..case.len()).filter(move |&place| case[place].0 == activity);
    let none = |activity, from: usize, to: usize| all(activity).all(|place| place <= from || place >= to);
    let forward =
        |alternates: bool| all('a').all(|a| all('b').any(|b| b > a && pair(a, b) && (!alternates || none('a', a, b))));
    let backward =
        |alternates: bool| all('b').all(|b| all('a').any(|a| b > a && pair(a, b) && (!alternates || none('b', a, b))));
    let responded = all('a').all(|a| all('b').any(|b| pair(a, b)));
    match template {
        "Response" => forward(false),
        "Alternate Response" => forward(true),
        "Precedence" => backward(false),
        "Alternate Precedence" => backward(true),
        "Succession" => forward(false) && backward(false),
        "Responded Existence" => responded,
        "Co-Existence" => responded && all('b').all(|b| all('a').any(|a| pair(a, b))),
        "Not Co-Existence" => !all('a').any(|a| all('b').any(|b| pair(a, b))),
        _ => !all('a').any(|a| all('b').any(|b| b > a && pair(a, b))),
    }
}

#[test]
fn random_cases_are_judged_as_the_templates_say() {
    let templates = [
        "Response",
        "Alternate Response",
        "Precedence",
        "Alternate Precedence",
        "Succession",
        "Responded Existence",
        "Co-Existence",
        "Not Co-Existence",
        "Not Response",
        "Not Precedence",
    ];
    let mut model = "activity a\nactivity b\nbind a: price\nbind b: price\nprice: integer between 0 and 9\n".to_owned();
    model.extend(templates.map(|template| format!("{template}[a, b] | |T.price >= A.price |1,6,m\n")));
    model += "Exactly1[a] | |2,5,m\n";
    let (mut log, mut expected) = ("case,activity,timestamp,price\n".to_owned(), vec![0; templates.len() + 1]);
    for seed in rounds(400) {
        let (mut rng, mut minute) = (Rng::with_seed(seed), 0);
        let event = |_| {
            minute += rng.u32(0..3);
            (rng.char('a'..='c'), minute, rng.u32(0..3))
        };
        let case: Vec<Event> = (0..1 + seed % 25).map(event).collect();
        log.extend(
            case.iter()
                .map(|(activity, minute, price)| format!("{seed},{activity},2024-01-01T10:{minute:02}:00,{price}\n")),
        );
        for (count, template) in expected.iter_mut().zip(templates) {
            let pair = |a: usize, b: usize| {
                let [activation, target] =
                    if template.ends_with("Precedence") { [case[b], case[a]] } else { [case[a], case[b]] };
                target.2 >= activation.2 && (1..=6).contains(&target.1.abs_diff(activation.1))
            };
            *count += u64::from(!keeps(template, &case, pair));
        }
        let timely = case.iter().filter(|event| event.0 == 'a' && (2..=5).contains(&(event.1 - case[0].1)));
        expected[templates.len()] += u64::from(timely.count() != 1);
    }
    let answer = &among(&[("m.decl", &model), ("l.csv", &log)], "eval m.decl --log l.csv --format json").json()[0];
    let counts: Vec<u64> =
        answer["requirements"].as_array().unwrap().iter().map(|each| each["cases"].as_u64().unwrap()).collect();
    assert_eq!(counts, expected);
    assert!(answer.get("relations_ignored").is_none());
}
