//! Random runs in every form, on which `eval`, the monitor and the definitions must agree.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::ControlFlow;

use fastrand::Rng;
use lfsat::{Arrival, Budget, LogOptions, Monitor, Source, Specification, Standing};

use crate::support::reference::{Tense, Tree, Word};
use crate::support::{random_formula, rounds, spec};

const ATOMS: [&str; 3] = ["a", "b", "c"];
const TIMED: &str = "step 100 ms; var a, b, c: bool;";
const UNTIMED: &str = "var a, b, c: bool;";

/// A row's time in milliseconds, and its atoms, a bit each.
type Row = (u64, u8);

/// A pipe whose writer pauses at random, within lines too.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let line = self.0.iter().position(|&byte| byte == b'\n').map_or(self.0.len(), |end| end + 1);
        let length = if self.1.u8(..4) == 0 { self.1.usize(1..40) } else { line }.min(into.len());
        self.0.read(&mut into[..length])
    }
}

/// By case, whether the monitor's last verdict is a good one.
fn monitored(spec: &Specification, input: impl Read, source: Source, options: &LogOptions) -> Vec<bool> {
    let budget = Budget::default();
    let start = Monitor::new(spec, &Default::default(), &budget).unwrap();
    let mut histories = BTreeMap::<Option<String>, Vec<(Monitor, Standing)>>::new();
    let read = spec.read_steps(input, source, options, &budget, |arrival| {
        match arrival {
            Arrival::Step { case, waited, step } => {
                let history = histories.entry(case).or_default();
                let mut monitor = history.last().map_or(&start, |(monitor, _)| monitor).clone();
                let due = monitor.length() + waited;
                while monitor.length() < due {
                    monitor.repeat(due - monitor.length(), &budget);
                }
                let standing = monitor.step(&step, &budget);
                history.push((monitor, standing));
            }
            Arrival::Retraction { case } => _ = histories.get_mut(&case).unwrap().pop(),
            Arrival::BadLine { error, .. } => panic!("{error}"),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    read.unwrap();
    let verdicts = histories.values().filter_map(|history| history.last());
    verdicts.map(|(_, standing)| matches!(standing, Standing::Holds | Standing::Satisfied)).collect()
}

fn evaluated(spec: &Specification, text: &str, source: Source, options: &LogOptions) -> Vec<bool> {
    let (budget, mut cases) = (Budget::default(), BTreeMap::new());
    if source == Source::Log {
        let judged = lfsat::eval_log(spec, text.as_bytes(), options, &budget, |case| {
            cases.insert(case.name.to_owned(), case.conforms);
        });
        judged.unwrap_or_else(|error| panic!("{error} in\n{text}"));
        return cases.into_values().collect();
    }
    let read = spec.read_trace_with(text.as_bytes(), options, &budget);
    let (trace, _) = read.unwrap_or_else(|error| panic!("{error} in\n{text}"));
    vec![lfsat::eval(spec, &trace, &budget).unwrap().holds()]
}

struct Question<'a> {
    tree: &'a Tree,
    spec: Specification,
    source: Source,
    /// The steps of each case.
    words: Vec<Word>,
}

impl Question<'_> {
    /// The text is read whole, as a file, and with `trickles` as a slow pipe too.
    fn compare(&self, text: &str, mut options: LogOptions, trickles: bool, rng: &mut Rng) {
        let Self { tree, spec, source, words } = self;
        let expected: Vec<bool> = words.iter().map(|word| tree.holds(word)).collect();
        assert_eq!(evaluated(spec, text, *source, &options), expected, "eval of {tree} on\n{text}");
        assert_eq!(monitored(spec, text.as_bytes(), *source, &options), expected, "{tree} on a pipe of\n{text}");
        if trickles {
            let pipe = Trickle(text.as_bytes(), rng.fork());
            assert_eq!(monitored(spec, pipe, *source, &options), expected, "{tree} on a slow pipe of\n{text}");
        }
        options.is_stored = true;
        assert_eq!(monitored(spec, text.as_bytes(), *source, &options), expected, "{tree} on a file of\n{text}");
    }
}

fn random_tree(seed: u64, rng: &mut Rng) -> Tree {
    random_formula(rng, 2, 6, 3, Tense::for_seed(seed)).with_bounds(rng, 5)
}

fn lines<T>(items: &[T], line: impl FnMut(&T) -> String) -> String {
    items.iter().map(line).map(|line| line + "\n").collect()
}

fn cells(atoms: u8, [no, yes]: [&str; 2], delimiter: &str) -> String {
    [0, 1, 2].map(|atom| if atoms >> atom & 1 == 1 { yes } else { no }).join(delimiter)
}

fn names(atoms: u8) -> Vec<&'static str> {
    (0..3).filter(|atom| atoms >> atom & 1 == 1).map(|atom| ATOMS[atom]).collect()
}

/// Those of the atoms that are `wanted`, each with a comma before it.
fn fields(atoms: u8, wanted: u8) -> String {
    names(wanted).iter().map(|name| format!(r#","{name}":{}"#, names(atoms).contains(name))).collect()
}

fn seconds(milliseconds: u64) -> String {
    format!("{}.{:03}", milliseconds / 1000, milliseconds % 1000)
}

fn timestamp(milliseconds: u64) -> String {
    format!("2024-03-01T10:00:{:0>6}Z", seconds(milliseconds))
}

/// Rows with pauses, jitter, and others between them that no step has, and the steps that they stand for.
fn random_recording(rng: &mut Rng) -> (Vec<Row>, Word) {
    let (mut rows, mut word) = (vec![(1000, rng.u8(..8))], Word::new());
    for _ in 0..rng.usize(1..8) {
        word.extend(vec![rows[rows.len() - 1].1; rng.usize(1..4)]);
        let due = 1000 + 100 * word.len() as u64;
        let times = match rng.u8(..5) {
            0 => vec![due - 70, due - 40, due],
            1 => vec![due - 50],
            2 => vec![due, due],
            _ => vec![due + rng.u64(..=18) - 9],
        };
        rows.extend(times.into_iter().map(|time| (time, rng.u8(..8))));
    }
    word.push(rows[rows.len() - 1].1);
    (rows, word)
}

/// Each has the times of the rows.
fn tables_and_objects(rows: &[Row]) -> Vec<String> {
    let objects = |key: &str, time: fn(u64) -> String| {
        lines(rows, |&(at, atoms)| format!(r#"{{"{key}":{}{}}}"#, time(at), fields(atoms, 7)))
    };
    let table =
        |time: fn(u64) -> String| lines(rows, |&(at, atoms)| format!("{},{}", time(at), cells(atoms, ["0", "1"], ",")));
    let spreadsheet = lines(rows, |&(at, atoms)| {
        format!("{};\"two\r\nlines\";{}\r", seconds(at).replace('.', ","), cells(atoms, ["FALSE", "TRUE"], ";"))
    });
    vec![
        format!("time,a,b,c\n{}", table(seconds)),
        format!("# sim_time,A,B,C\n{}", table(seconds)),
        format!("TimeUS,a,b,c\n{}", table(|at| (at * 1000).to_string())),
        format!("Bench run\nt,a,b,c\nms,-,bool,\n{},,,\n", table(|at| at.to_string())),
        format!("timestamp,a,b,c\n{}", table(timestamp)),
        format!("\u{FEFF}sep=;\r\nTime (s);note;a;b;c\r\n{spreadsheet};;;;\r\n"),
        objects("time", seconds),
        format!("# from the bench\n{}", objects("time_usec", |at| (at * 1000).to_string())),
        format!("[\n{}]", objects("timestamp", |at| format!("\"{}\"", timestamp(at))).replace("}\n{", "},\n{")),
    ]
}

/// It names only what changes, for `--hold`.
fn changes(rows: &[Row]) -> String {
    let mut before = !rows[0].1;
    lines(rows, |&(at, atoms)| {
        format!(r#"{{"time":{}{}}}"#, seconds(at), fields(atoms, atoms ^ std::mem::replace(&mut before, atoms)))
    })
}

fn holding() -> LogOptions {
    let mut options = LogOptions::default();
    options.hold = true;
    options
}

#[test]
fn recordings_agree_in_every_form() {
    for seed in rounds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (tree, (rows, word)) = (&random_tree(seed, rng), random_recording(rng));
        let question =
            Question { tree, spec: spec(&format!("{TIMED} {tree}")), source: Source::Trace, words: vec![word] };
        for text in tables_and_objects(&rows) {
            question.compare(&text, LogOptions::default(), true, rng);
        }
        question.compare(&changes(&rows), holding(), true, rng);
        let newest_first: Vec<Row> = rows.iter().rev().copied().collect();
        question.compare(&tables_and_objects(&newest_first)[0], LogOptions::default(), false, rng);
    }
}

#[test]
fn so_do_traces_whose_rows_are_steps() {
    for seed in rounds(150) {
        let rng = &mut Rng::with_seed(seed);
        let tree = &random_tree(seed, rng);
        let mut word: Word = (0..rng.usize(2..10)).map(|_| rng.u8(..8)).collect();
        // A table that never writes false out has its empty rows for steps.
        word[0] &= 6;
        let rows: Vec<Row> = (0..).step_by(370).zip(word.iter().copied()).collect();
        let mut texts = tables_and_objects(&rows);
        texts.push(format!("a,b,c\n{}", lines(&word, |&atoms| cells(atoms, ["", "x"], ","))));
        texts.push(lines(&word, |&atoms| format!("{:?}", names(atoms))));
        texts.push(format!("{:?}", word.iter().map(|&atoms| names(atoms)).collect::<Vec<_>>()));
        let mut question =
            Question { tree, spec: spec(&format!("{UNTIMED} {tree}")), source: Source::Trace, words: vec![word] };
        texts.iter().for_each(|text| question.compare(text, LogOptions::default(), true, rng));
        question.compare(&changes(&rows), holding(), true, rng);

        question.words = vec![(0..rng.usize(2..10)).map(|_| 1 << rng.u8(..3)).collect()];
        let events: Vec<&str> = question.words[0].iter().flat_map(|&atoms| names(atoms)).collect();
        let listed = lines(&events, |event| (*event).into());
        for text in [format!("{events:?}\n"), format!("# events\n{listed}"), format!("event\n{listed}"), listed] {
            question.compare(&text, LogOptions::default(), true, rng);
        }
    }
}

/// Events of which some share a step, and the steps that they stand for where steps have a length.
fn random_case(rng: &mut Rng) -> (Vec<Row>, Word) {
    let (mut events, mut word, mut due) = (Vec::new(), Word::new(), 0);
    for _ in 0..rng.usize(1..7) {
        // The fourth activity is unknown to the specification.
        let atoms = 1 << rng.u8(..4) & 7;
        events.push((500 + 100 * due as u64, atoms));
        word.resize(word.len().max(due), 0);
        word.push(atoms);
        due += rng.usize(..5);
    }
    (events, word)
}

#[test]
fn and_so_do_logs() {
    for seed in rounds(150) {
        let rng = &mut Rng::with_seed(seed);
        let tree = &random_tree(seed, rng);
        let (cases, timed_words): (Vec<Vec<Row>>, Vec<Word>) = (0..3).map(|_| random_case(rng)).unzip();
        let activity = |atoms| names(atoms).first().copied().unwrap_or("other");
        let mut events: Vec<(usize, Row)> = cases
            .iter()
            .enumerate()
            .flat_map(|(case, events)| events.iter().map(move |&event| (case, event)))
            .collect();
        events.sort_by_key(|&(_, (at, _))| at);
        let table = |events: &[(usize, Row)]| {
            let rows = lines(events, |&(case, (at, atoms))| format!("{case},{},{}", activity(atoms), timestamp(at)));
            format!("case,activity,timestamp\n{rows}")
        };
        let objects = lines(&events, |&(case, (at, atoms))| {
            format!(r#"{{"case":{case},"activity":"{}","time":{}}}"#, activity(atoms), seconds(at))
        });
        let traces = lines(&cases, |events| {
            let attributes = |&(at, atoms): &Row| {
                let (name, time) = (activity(atoms), timestamp(at));
                format!(
                    r#"<event><string key="concept:name" value="{name}"/><date key="time:timestamp" value="{time}"/></event>"#
                )
            };
            format!("<trace>{}</trace>", lines(events, attributes))
        });
        let mut latest_first = events.clone();
        latest_first.sort_by_key(|&(_, (at, _))| std::cmp::Reverse(at));
        let counted_words = cases.iter().map(|events| events.iter().map(|&(_, atoms)| atoms).collect()).collect();
        for (header, words) in [(TIMED, timed_words), (UNTIMED, counted_words)] {
            let question = Question { tree, spec: spec(&format!("{header} {tree}")), source: Source::Log, words };
            for text in [
                table(&events),
                format!("Export\n{},,\n", table(&events)),
                objects.clone(),
                format!("<log>{traces}</log>"),
            ] {
                question.compare(&text, LogOptions::default(), true, rng);
            }
            question.compare(&table(&latest_first), LogOptions::default(), false, rng);
        }
    }
}
