//! Random formulas as trees, and their meaning straight from the definitions. It shares no code with lfsat.

use std::fmt;

use fastrand::Rng;

use super::Trace;

pub const ATOMS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// A step is a set of atoms, a bit each.
pub type Word = Vec<u8>;

#[derive(Clone, Debug)]
pub enum Tree {
    Constant(bool),
    Atom(usize),
    Unary(&'static str, Box<Tree>),
    Binary(&'static str, Box<Tree>, Box<Tree>),
    /// A temporal operator, which is unary or binary, with its least and greatest distance.
    Bounded(Box<Tree>, usize, Option<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tense {
    Future,
    Mixed,
}

impl Tense {
    pub fn for_seed(seed: u64) -> Self {
        if seed.is_multiple_of(2) { Tense::Future } else { Tense::Mixed }
    }
}

impl Tree {
    pub fn random(rng: &mut Rng, size: usize, atoms: usize, tense: Tense) -> Tree {
        const UNARY: [&str; 13] = ["!", "!", "X", "X", "wX", "F", "F", "G", "G", "Y", "Z", "O", "H"];
        const BINARY: [&str; 15] = ["&", "&", "&", "|", "|", "->", "<->", "xor", "U", "U", "R", "W", "M", "S", "T"];
        let (unary, binary) =
            if tense == Tense::Future { (&UNARY[..9], &BINARY[..13]) } else { (&UNARY[..], &BINARY[..]) };
        let operand = |rng: &mut Rng, size| Box::new(Tree::random(rng, size, atoms, tense));
        if size <= 1 {
            if rng.u8(..10) == 0 { Tree::Constant(rng.bool()) } else { Tree::Atom(rng.usize(..atoms)) }
        } else if size == 2 || rng.bool() {
            Tree::Unary(unary[rng.usize(..unary.len())], operand(rng, size - 1))
        } else {
            let left = rng.usize(1..size - 1);
            Tree::Binary(binary[rng.usize(..binary.len())], operand(rng, left), operand(rng, size - 1 - left))
        }
    }

    /// Like what people write: often under `G` or `F`, and now and then a deadline.
    pub fn random_requirement(rng: &mut Rng, max_size: usize, atoms: usize, tense: Tense) -> Tree {
        let size = rng.usize(1..=max_size);
        let body = Tree::random(rng, size, atoms, tense);
        match rng.u8(..16) {
            0 => (0..rng.u8(1..5)).fold(Tree::Constant(false), |rest, _| rest.under("wX")),
            1..=4 => body.under("G"),
            5..=7 => body.under("F"),
            8 => body.under("X").under("X"),
            9 => {
                let goal = Box::new(Tree::random(rng, 2, atoms, tense));
                Tree::Binary("|", Box::new(Tree::Binary("U", Box::new(body.clone()), goal)), Box::new(body.under("G")))
            }
            _ => body,
        }
    }

    /// The same tree with bounds of up to `most` on most temporal operators.
    pub fn with_bounds(self, rng: &mut Rng, most: usize) -> Tree {
        let (op, tree) = match self {
            Tree::Unary(op, operand) => (op, Tree::Unary(op, Box::new(operand.with_bounds(rng, most)))),
            Tree::Binary(op, f, g) => {
                (op, Tree::Binary(op, Box::new(f.with_bounds(rng, most)), Box::new(g.with_bounds(rng, most))))
            }
            leaf => return leaf,
        };
        let first = if rng.bool() { 0 } else { rng.usize(..=most) };
        match (op, rng.u8(..8)) {
            (_, 0 | 1) => tree,
            ("X" | "wX" | "Y" | "Z", _) => Tree::Bounded(Box::new(tree), first, Some(first)),
            ("F" | "G" | "O" | "H" | "U" | "R" | "S" | "T", kind) => {
                Tree::Bounded(Box::new(tree), first, (kind > 2).then(|| rng.usize(first..=most)))
            }
            _ => tree,
        }
    }

    pub fn under(self, op: &'static str) -> Tree {
        Tree::Unary(op, Box::new(self))
    }

    pub fn all(trees: impl IntoIterator<Item = Tree>) -> Tree {
        trees
            .into_iter()
            .reduce(|all, next| Tree::Binary("&", Box::new(all), Box::new(next)))
            .unwrap_or(Tree::Constant(true))
    }

    pub fn holds(&self, word: &[u8]) -> bool {
        self.values(word)[0]
    }

    fn values(&self, word: &[u8]) -> Vec<bool> {
        let n = word.len();
        match self {
            Tree::Constant(value) => vec![*value; n],
            Tree::Atom(atom) => word.iter().map(|step| step >> atom & 1 == 1).collect(),
            Tree::Bounded(tree, first, last) => {
                let (op, f, g) = match &**tree {
                    Tree::Unary(op, g) => (*op, None, g.values(word)),
                    Tree::Binary(op, f, g) => (*op, Some(f.values(word)), g.values(word)),
                    _ => unreachable!(),
                };
                let (is_past, seeks) =
                    (["Y", "Z", "O", "H", "S", "T"].contains(&op), ["X", "F", "U", "Y", "O", "S"].contains(&op));
                let at = |i: usize| {
                    let steps: Vec<usize> = if is_past { (0..=i).rev().collect() } else { (i..n).collect() };
                    let is_kept =
                        |distance: usize| f.as_ref().is_none_or(|f| steps[..distance].iter().all(|&k| f[k] == seeks));
                    let mut distances =
                        (*first..steps.len()).filter(|&distance| last.is_none_or(|last| distance <= last));
                    distances.any(|distance| g[steps[distance]] == seeks && is_kept(distance)) == seeks
                };
                (0..n).map(at).collect()
            }
            Tree::Unary(op, operand) => {
                let f = operand.values(word);
                let at = |i: usize| match *op {
                    "!" => !f[i],
                    "X" => i + 1 < n && f[i + 1],
                    "wX" => i + 1 == n || f[i + 1],
                    "Y" => i > 0 && f[i - 1],
                    "Z" => i == 0 || f[i - 1],
                    "F" => f[i..].contains(&true),
                    "G" => !f[i..].contains(&false),
                    "O" => f[..=i].contains(&true),
                    "H" => !f[..=i].contains(&false),
                    _ => unreachable!(),
                };
                (0..n).map(at).collect()
            }
            Tree::Binary(op, left, right) => {
                let (f, g) = (left.values(word), right.values(word));
                let until = |i: usize| (i..n).any(|j| g[j] && !f[i..j].contains(&false));
                let at = |i: usize| match *op {
                    "&" => f[i] && g[i],
                    "|" => f[i] || g[i],
                    "->" => !f[i] || g[i],
                    "<->" => f[i] == g[i],
                    "xor" => f[i] != g[i],
                    "U" => until(i),
                    "W" => until(i) || !f[i..].contains(&false),
                    "R" => (i..n).all(|j| g[j] || f[i..j].contains(&true)),
                    "M" => (i..n).any(|j| f[j] && !g[i..=j].contains(&false)),
                    "S" => (0..=i).any(|j| g[j] && !f[j + 1..=i].contains(&false)),
                    "T" => (0..=i).all(|j| g[j] || f[j + 1..=i].contains(&true)),
                    _ => unreachable!(),
                };
                (0..n).map(at).collect()
            }
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tree::Constant(value) => write!(f, "{value}"),
            Tree::Atom(atom) => f.write_str(ATOMS[*atom]),
            Tree::Unary(op, operand) => write!(f, "{op} {operand}"),
            Tree::Binary(op, left, right) => write!(f, "({left} {op} {right})"),
            Tree::Bounded(tree, first, last) => {
                let last = last.map_or(String::new(), |last| last.to_string());
                match &**tree {
                    Tree::Unary(op @ ("X" | "wX" | "Y" | "Z"), operand) => write!(f, "{op}[{first}] {operand}"),
                    Tree::Unary(op, operand) => write!(f, "{op}[{first}..{last}] {operand}"),
                    Tree::Binary(op, left, right) => write!(f, "({left} {op}[{first}..{last}] {right})"),
                    _ => unreachable!(),
                }
            }
        }
    }
}

/// Every word of 1 to `max_length` steps drawn from `letters`, the shortest first.
pub fn all_words(letters: &[u8], max_length: usize) -> Vec<Word> {
    let longer = |words: &Vec<Word>| {
        Some(words.iter().flat_map(|word| letters.iter().map(|&letter| [word, &[letter][..]].concat())).collect())
    };
    std::iter::successors(Some(vec![Word::new()]), longer).skip(1).take(max_length).flatten().collect()
}

pub fn to_trace(word: &[u8]) -> Trace {
    let atoms = |&step: &u8| (0..ATOMS.len()).filter(move |atom| step >> atom & 1 == 1).map(|atom| ATOMS[atom]);
    Trace::from_steps(word.iter().map(atoms)).unwrap()
}

pub fn to_word(trace: &Trace) -> Word {
    let bit = |name| 1u8 << ATOMS.iter().position(|atom| *atom == name).unwrap();
    (0..trace.length()).map(|step| trace.step(step).map(bit).sum()).collect()
}
