//! The benchmark families. Each is a function of a size and a seed.

use fastrand::Rng;

pub struct Family {
    pub name: &'static str,
    /// Whether it is satisfiable, where that is known by construction.
    pub satisfiable: Option<bool>,
    pub extension: &'static str,
    /// The sizes in the committed sample.
    pub sample: &'static [usize],
    lines: fn(usize, &mut Rng) -> Vec<String>,
}

const fn family(
    name: &'static str,
    satisfiable: Option<bool>,
    sample: &'static [usize],
    lines: fn(usize, &mut Rng) -> Vec<String>,
) -> Family {
    Family { name, satisfiable, extension: "ltlf", sample, lines }
}

const ONE_TO_TWENTY: &[usize] = &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20];

pub const FAMILIES: &[Family] = &[
    family("counter", Some(true), &[4, 8, 12], |bits, _| counter(bits)),
    family("hanoi", Some(true), &[3, 6], |discs, _| hanoi(discs)),
    family("hanoi-too-early", Some(false), &[3, 6], |discs, _| within(hanoi(discs), (1 << discs) - 1)),
    family("schedule", Some(true), &[8, 32], |tasks, rng| within(schedule(tasks, rng), tasks)),
    family("schedule-too-early", Some(false), &[8, 32], |tasks, rng| within(schedule(tasks, rng), tasks - 1)),
    Family { extension: "decl", ..family("declare", Some(true), &[10, 40], |size, rng| declare(size, rng, false)) },
    Family {
        extension: "decl",
        ..family("declare-cycle", Some(false), &[10, 40], |size, rng| declare(size, rng, true))
    },
    family("relay", Some(true), &[3, 20], |links, rng| relay(links, rng, 1)),
    family("relay-too-late", Some(false), &[3, 20], |links, rng| relay(links, rng, 0)),
    family("watchdog", Some(true), &[3], |beats, rng| watchdog(beats, rng, 0)),
    family("watchdog-too-slow", Some(false), &[3], |beats, rng| watchdog(beats, rng, 1)),
    family("patterns", None, ONE_TO_TWENTY, |count, rng| patterns(count, rng, PATTERNS.len())),
    family("g-patterns", None, ONE_TO_TWENTY, |count, rng| patterns(count, rng, G_PATTERNS)),
];

impl Family {
    pub fn named(name: &str) -> Option<&'static Family> {
        FAMILIES.iter().find(|family| family.name == name)
    }

    /// The text of one instance, with its requirements in random order.
    pub fn generate(&self, size: usize, seed: u64) -> String {
        let mut rng = Rng::with_seed(seed << 32 | size as u64);
        let mut lines = (self.lines)(size, &mut rng);
        let declarations = lines.iter().take_while(|line| line.starts_with("activity")).count();
        shuffle(&mut lines[declarations..], &mut rng);
        let end = if self.extension == "decl" { "\n" } else { ";\n" };
        format!("# {} of size {size}, seed {seed}\n{}{end}", self.name, lines.join(end))
    }
}

/// Drawn through `u32`, so that 32-bit and 64-bit machines generate the same files.
fn below(bound: usize, rng: &mut Rng) -> usize {
    rng.u32(..bound as u32) as usize
}

fn shuffle<T>(items: &mut [T], rng: &mut Rng) {
    (1..items.len()).for_each(|index| items.swap(index, below(index + 1, rng)));
}

fn join(operator: &str, operands: impl Iterator<Item = String>) -> String {
    operands.collect::<Vec<_>>().join(operator)
}

fn within(mut lines: Vec<String>, steps: usize) -> Vec<String> {
    lines.push(format!("wX[{steps}] false"));
    lines
}

/// A chain of deadlines of about a million steps, and a silence that leaves `slack` steps for the last one.
fn relay(links: usize, rng: &mut Rng, slack: usize) -> Vec<String> {
    let deadlines: Vec<usize> = (0..links).map(|_| 500_000 + below(1_000_000, rng)).collect();
    let chain =
        deadlines.iter().enumerate().map(|(link, deadline)| format!("G(m{link} -> F[0..{deadline}] m{})", link + 1));
    chain.chain([format!("F(m0 & G[0..{}] !m{links})", deadlines.iter().sum::<usize>() - slack)]).collect()
}

/// A beat is due in every period, and after each comes a rest that is `excess` steps too long for that.
fn watchdog(beats: usize, rng: &mut Rng, excess: usize) -> Vec<String> {
    let period = 500_000 + below(1_000_000, rng);
    let watched = beats * period;
    vec![
        format!("G[0..{watched}] F[0..{period}] beat"),
        format!("G[0..{watched}](beat -> G[1..{}] !beat)", period + excess),
        format!("X[{}] true", watched + 2 * period),
    ]
}

fn exactly_one(atoms: &[String]) -> Vec<String> {
    let excludes = |index: usize| {
        format!("G({} -> {})", atoms[index], join(" & ", atoms[..index].iter().map(|other| format!("!{other}"))))
    };
    (1..atoms.len()).map(excludes).chain([format!("G({})", atoms.join(" | "))]).collect()
}

/// Counts from 0 until all bits are set, which takes 2^bits steps.
fn counter(bits: usize) -> Vec<String> {
    let all_below = |bit| join(" & ", (0..bit).map(|lower| format!("b{lower}")).chain(["true".into()]));
    let rules = (0..bits)
        .flat_map(|bit| [format!("!b{bit}"), format!("G(last | (X b{bit} <-> (b{bit} xor ({}))))", all_below(bit))]);
    rules.chain([format!("F({})", all_below(bits))]).collect()
}

/// The towers of Hanoi, disc 0 the smallest. The shortest trace has 2^discs steps.
fn hanoi(discs: usize) -> Vec<String> {
    let mut lines = exactly_one(&(0..discs).map(|disc| format!("move{disc}")).collect::<Vec<_>>());
    lines.push(format!("F({})", join(" & ", (0..discs).map(|disc| format!("at{disc}_2")))));
    for disc in 0..discs {
        lines.push(format!("at{disc}_0"));
        lines.extend(exactly_one(&[0, 1, 2].map(|peg| format!("at{disc}_{peg}"))));
        for peg in 0..3 {
            lines.push(format!(
                "G(at{disc}_{peg} -> (move{disc} -> wX !at{disc}_{peg}) & (!move{disc} -> wX at{disc}_{peg}))"
            ));
            let blocks = |smaller| format!("G(move{disc} & at{smaller}_{peg} -> !at{disc}_{peg} & wX !at{disc}_{peg})");
            lines.extend((0..disc).map(blocks));
        }
    }
    lines
}

/// One task a step, each done at least once, under precedences that follow a hidden order.
fn schedule(tasks: usize, rng: &mut Rng) -> Vec<String> {
    let mut order: Vec<String> = (0..tasks).map(|task| format!("t{task}")).collect();
    let mut lines = exactly_one(&order);
    shuffle(&mut order, rng);
    lines.extend(order.iter().map(|task| format!("F {task}")));
    lines.extend((1..tasks).map(|later| format!("!{} U {}", order[later], order[below(later, rng)])));
    lines
}

/// Five constraints an activity, all true of a hidden trace that holds each activity once.
/// With `cycle`, a chain of responses leads from a needed activity back to itself, so no finite trace is left.
fn declare(activities: usize, rng: &mut Rng, cycle: bool) -> Vec<String> {
    const FORWARD: [&str; 6] =
        ["Response", "Precedence", "Alternate Response", "Alternate Succession", "Co-Existence", "Choice"];
    const BACKWARD: [&str; 3] = ["Not Succession", "Not Chain Succession", "Responded Existence"];
    let mut order: Vec<String> = (0..activities).map(|activity| format!("Task {activity}")).collect();
    let mut lines: Vec<String> = order.iter().map(|name| format!("activity {name}")).collect();
    shuffle(&mut order, rng);
    lines.extend([format!("Init[{}]", order[0]), format!("Existence[{}]", order[activities - 1])]);
    for _ in 0..5 * activities {
        let late = 1 + below(activities - 1, rng);
        let early = late - 1 - below(late.min(8), rng);
        let (early, late, adjacent) = (&order[early], &order[late], late == early + 1);
        lines.push(match below(8, rng) {
            0 => format!("{}[{late}]", ["Exactly1", "Absence2"][below(2, rng)]),
            1 if adjacent => format!("Chain Response[{early}, {late}]"),
            1..=4 => format!("{}[{early}, {late}]", FORWARD[below(FORWARD.len(), rng)]),
            _ => format!("{}[{late}, {early}]", BACKWARD[below(BACKWARD.len(), rng)]),
        });
    }
    if cycle {
        let ring = [0, activities / 3, 2 * activities / 3, activities - 1, 0];
        lines.extend(
            ring.windows(2)
                .filter(|pair| pair[0] != pair[1])
                .map(|pair| format!("Response[{}, {}]", order[pair[0]], order[pair[1]])),
        );
    }
    lines
}

/// Specification patterns after Dwyer, Avrunin and Corbett, over `p`, `q` and `r`. The first [`G_PATTERNS`] start with `G`.
const PATTERNS: [&str; 14] = [
    "G !p",
    "G(p -> F q)",
    "G(p -> X q)",
    "G(q -> G !p)",
    "G(q -> G(p -> F r))",
    "G(q & !r -> (!r U (p & !r)))",
    "G(q & !r -> (!p W r))",
    "F p",
    "!p W q",
    "F r -> (!p U r)",
    "F r -> (p U r)",
    "G !q | F(q & F p)",
    "F(p & X F q)",
    "F p -> (!p U (q & !p & X(!p U r)))",
];
const G_PATTERNS: usize = 7;

fn patterns(count: usize, rng: &mut Rng, kinds: usize) -> Vec<String> {
    let pattern = |_| {
        let template = PATTERNS[below(kinds, rng)];
        ["p", "q", "r"].iter().fold(template.to_owned(), |text, hole| {
            text.replace(hole, &format!("{}a{}", ["", "!"][below(2, rng)], below(6, rng))).replace("!!", "")
        })
    };
    (0..count).map(pattern).collect()
}
