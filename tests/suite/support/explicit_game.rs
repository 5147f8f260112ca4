//! Solves a small game by listing its states, straight from the definition. It shares no code with lfsat.
//!
//! The controller loses at the first step after which no trace satisfies both sides, unless none satisfies the assumptions.

use std::collections::{BTreeSet, HashMap};

use super::reference::Tree;

/// A game with more states, or with more alternatives in one, is not solved.
const MOST_STATES: usize = 600;
const MOST_ALTERNATIVES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Core {
    True,
    Atom(usize),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
    Previous(usize),
    Since(usize, usize),
}

/// A formula that the next step must give this value, and whether there has to be such a step.
type Owed = (usize, bool, bool);

/// The environment's choice, and the controller's.
pub type Move = (usize, usize);

/// A disjunction of conjunctions.
type Residual = BTreeSet<BTreeSet<Owed>>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// The last move, as far as the atoms look back at it.
    before: Option<Move>,
    /// What each formula that a past operator reads was at the last step.
    was: Vec<bool>,
    /// The assumptions, and the guarantees.
    residuals: [Residual; 2],
}

pub struct Rules<'a> {
    pub assumptions: &'a Tree,
    pub guarantees: &'a Tree,
    /// How many moves each side has.
    pub inputs: usize,
    pub outputs: usize,
    /// The atoms, a bit each, of the move before and this one. No past operator has a future one under it.
    pub atoms: &'a dyn Fn(Option<Move>, Move) -> u8,
    pub looks_back: bool,
}

#[derive(Default)]
struct Formulas(Vec<Core>);

impl Formulas {
    fn add(&mut self, core: Core) -> usize {
        self.0.iter().position(|&known| known == core).unwrap_or_else(|| {
            self.0.push(core);
            self.0.len() - 1
        })
    }

    fn not(&mut self, f: usize) -> usize {
        self.add(Core::Not(f))
    }

    fn or(&mut self, f: usize, g: usize) -> usize {
        let neither = Core::And(self.not(f), self.not(g));
        let neither = self.add(neither);
        self.not(neither)
    }

    /// `f U[first..last] g`, or `S`, one step at a time.
    fn until(&mut self, is_past: bool, f: usize, g: usize, first: usize, last: Option<usize>) -> usize {
        let rest = match last {
            None if first == 0 => return self.add(if is_past { Core::Since(f, g) } else { Core::Until(f, g) }),
            Some(0) => return g,
            _ => self.until(is_past, f, g, first.saturating_sub(1), last.map(|last| last - 1)),
        };
        let step = self.add(if is_past { Core::Previous(rest) } else { Core::Next(rest) });
        let goes_on = self.add(Core::And(f, step));
        if first == 0 { self.or(g, goes_on) } else { goes_on }
    }

    fn of(&mut self, tree: &Tree) -> usize {
        let (tree, bounds) =
            if let Tree::Bounded(inner, first, last) = tree { (&**inner, Some((*first, *last))) } else { (tree, None) };
        let always = self.add(Core::True);
        let (op, f, g) = match tree {
            Tree::Constant(value) => return if *value { always } else { self.not(always) },
            Tree::Atom(atom) => return self.add(Core::Atom(*atom)),
            Tree::Unary(op, g) => (*op, None, self.of(g)),
            Tree::Binary(op, f, g) => (*op, Some(self.of(f)), self.of(g)),
            Tree::Bounded(..) => unreachable!(),
        };
        let (first, last) =
            bounds.unwrap_or(if ["X", "wX", "Y", "Z"].contains(&op) { (1, Some(1)) } else { (0, None) });
        let is_past = ["Y", "Z", "O", "H", "S", "T"].contains(&op);
        let (not_f, not_g) = (f.map_or(always, |f| self.not(f)), self.not(g));
        let f = f.unwrap_or(always);
        match op {
            "!" => not_g,
            "&" => self.add(Core::And(f, g)),
            "|" => self.or(f, g),
            "->" => self.or(not_f, g),
            "<->" | "xor" => {
                let ways = if op == "xor" { [(f, not_g), (not_f, g)] } else { [(f, g), (not_f, not_g)] };
                let [one, other] = ways.map(|(f, g)| self.add(Core::And(f, g)));
                self.or(one, other)
            }
            "X" | "F" | "U" | "Y" | "O" | "S" => self.until(is_past, f, g, first, last),
            "W" => {
                let (arrives, fails) =
                    (self.until(false, f, g, first, last), self.until(false, always, not_f, 0, last));
                let lasts = self.not(fails);
                self.or(arrives, lasts)
            }
            "M" => {
                let both = self.add(Core::And(f, g));
                self.add(Core::Until(g, both))
            }
            _ => {
                let fails = self.until(is_past, not_f, not_g, first, last);
                self.not(fails)
            }
        }
    }

    /// For each formula, what must hold next for it to be false now, and for it to be true.
    fn expansions(&self, atoms: u8, was: &[bool]) -> Vec<[Residual; 2]> {
        let settled = |value: bool| [!value, value].map(|holds| holds.then(BTreeSet::new).into_iter().collect());
        let next = |id: usize| [false, true].map(|value| Residual::from([BTreeSet::from([(id, value, value)])]));
        let mut all: Vec<[Residual; 2]> = Vec::new();
        for (id, &core) in self.0.iter().enumerate() {
            let until = |f: usize, g: usize, rest: [Residual; 2]| {
                [both(&all[g][0], &either(&all[f][0], &rest[0])), either(&all[g][1], &both(&all[f][1], &rest[1]))]
            };
            let expansion = match core {
                Core::True => settled(true),
                Core::Atom(atom) => settled(atoms >> atom & 1 == 1),
                Core::Not(f) => [all[f][1].clone(), all[f][0].clone()],
                Core::And(f, g) => [either(&all[f][0], &all[g][0]), both(&all[f][1], &all[g][1])],
                Core::Next(f) => next(f),
                Core::Until(f, g) => until(f, g, next(id)),
                Core::Previous(f) => settled(was[f]),
                Core::Since(f, g) => until(f, g, settled(was[id])),
            };
            all.push(expansion);
        }
        all
    }
}

fn either(one: &Residual, other: &Residual) -> Residual {
    let all = one | other;
    all.iter().filter(|&way| !all.iter().any(|less| less != way && less.is_subset(way))).cloned().collect()
}

fn both(one: &Residual, other: &Residual) -> Residual {
    either(&one.iter().flat_map(|first| other.iter().map(move |second| first | second)).collect(), &Residual::new())
}

impl Rules<'_> {
    /// Whether the controller never has to lose. There is no answer if the game is too large.
    pub fn is_realizable(&self) -> Option<bool> {
        let mut formulas = Formulas::default();
        let roots = [self.assumptions, self.guarantees].map(|tree| formulas.of(tree));
        let is_read = |id: usize| matches!(formulas.0[id], Core::Since(..)) || formulas.0.contains(&Core::Previous(id));
        let is_read: Vec<bool> = (0..formulas.0.len()).map(is_read).collect();
        let residuals = roots.map(|root| Residual::from([BTreeSet::from([(root, true, true)])]));
        let mut states = vec![State { before: None, was: vec![false; is_read.len()], residuals }];
        let (mut numbers, mut successors, mut expanded) = (HashMap::new(), Vec::<Vec<usize>>::new(), HashMap::new());
        while let Some(state) = states.get(successors.len()).cloned() {
            if states.len() > MOST_STATES || state.residuals.iter().any(|residual| residual.len() > MOST_ALTERNATIVES) {
                return None;
            }
            let mut own = Vec::new();
            for step in (0..self.inputs).flat_map(|input| (0..self.outputs).map(move |output| (input, output))) {
                let atoms = (self.atoms)(state.before, step);
                let expansions = &*expanded
                    .entry((atoms, state.was.clone()))
                    .or_insert_with(|| formulas.expansions(atoms, &state.was));
                let progress = |residual: &Residual| {
                    let way = |way: &BTreeSet<Owed>| {
                        way.iter().fold(Residual::from([BTreeSet::new()]), |all, &(id, value, _)| {
                            both(&all, &expansions[id][usize::from(value)])
                        })
                    };
                    residual.iter().map(way).fold(Residual::new(), |any, way| either(&any, &way))
                };
                let was = expansions
                    .iter()
                    .zip(&is_read)
                    .map(|(expansion, &is_read)| is_read && !expansion[1].is_empty())
                    .collect();
                let next = State {
                    before: self.looks_back.then_some(step),
                    was,
                    residuals: state.residuals.each_ref().map(progress),
                };
                own.push(*numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                }));
            }
            successors.push(own);
        }
        let can_end = |residual: &Residual| residual.iter().any(|way| way.iter().all(|&(_, _, is_strong)| !is_strong));
        let reaches = |ends: &dyn Fn(&State) -> bool| {
            fixpoint(states.iter().map(ends).collect(), |state, known| {
                successors[state].iter().any(|&next| known[next])
            })
        };
        let is_assumed = reaches(&|state| can_end(&state.residuals[0]));
        let is_possible = reaches(&|state| state.residuals.iter().all(can_end));
        let is_violated = (0..states.len()).map(|state| is_assumed[state] && !is_possible[state]).collect();
        let is_lost = fixpoint(is_violated, |state, lost| {
            successors[state].chunks(self.outputs).any(|answers| answers.iter().all(|&next| lost[next]))
        });
        Some(!successors[0].chunks(self.outputs).any(|answers| answers.iter().all(|&next| is_lost[next])))
    }
}

/// The least set that has the given states, and each that `joins` it.
fn fixpoint(mut known: Vec<bool>, joins: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
    loop {
        let new: Vec<usize> = (0..known.len()).filter(|&state| !known[state] && joins(state, &known)).collect();
        if new.is_empty() {
            return known;
        }
        new.into_iter().for_each(|state| known[state] = true);
    }
}
