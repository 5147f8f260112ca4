//! Reads a certificate of version 3.

use std::collections::HashMap;

use super::document::{
    Bound, Choice, Claim, Clause, Definition, Document, Id, Literal, Plan, Progress, Region, Signal, State, Term,
};
use super::{HEADER, comparison_text};
use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::certificate::parse::{BINARY, UNARY, first_word, lines, rational};
use crate::formula::{Binary, Bounds, ComparisonId, Formula, Node, NodeId, Rational, Signed, Tense, Unary, VariableId};

struct Reader<'a> {
    formula: &'a mut Formula,
    comparisons: HashMap<String, ComparisonId>,
    formulas: HashMap<u64, NodeId>,
    /// The bits and the numbers, by their names with the letter.
    named: HashMap<&'a str, Id>,
    document: Document,
}

/// Adds the certificate's formulas to `formula`, where one with the structure of the input's own is that one.
pub fn document(
    text: &str,
    claim: Claim,
    formula: &mut Formula,
    budget: &Budget,
) -> Result<Document, CertificateError> {
    let (mut lines, last) = (lines(text), text.lines().count().max(1));
    let verdict = match claim {
        Claim::Realizable => "expected `realizable`",
        Claim::Unrealizable => "expected `unrealizable`",
        Claim::Unsatisfiable => "expected `unsatisfiable`",
    };
    for (wanted, cause) in [(HEADER, "expected `lfsat-certificate 3`"), (claim.word(), verdict)] {
        let (text, line) = lines.next().unwrap_or(("", last));
        if !text.split_whitespace().eq(wanted.split(' ')) {
            return Err(CertificateError::Invalid { line, cause });
        }
    }
    let comparisons = (0..formula.data.comparisons().len() as u32).map(ComparisonId);
    let comparisons = comparisons.map(|id| (comparison_text(formula, id), id)).collect();
    let (formulas, named, document) = Default::default();
    let mut reader = Reader { formula, comparisons, formulas, named, document };
    for (text, line) in lines {
        budget.check_at(line)?;
        reader.line(text, line, claim).map_err(|cause| CertificateError::Invalid { line, cause })?;
    }
    Ok(Document { lines: last, ..reader.document })
}

impl<'a> Reader<'a> {
    fn line(&mut self, text: &'a str, line: usize, claim: Claim) -> Result<(), &'static str> {
        let (first, rest) = first_word(text);
        let has_regions = claim == Claim::Unrealizable || self.document.completion.is_some();
        match first {
            "given" if claim == Claim::Unsatisfiable => {
                self.document.given.push((line, self.node(rest).ok_or("expected a formula defined above")?));
            }
            "never" if claim == Claim::Unsatisfiable => {
                let cube = rest.split_whitespace().map(|word| self.literal(word)).collect::<Option<_>>();
                self.document.never.push((line, cube.ok_or("expected bits defined above")?));
            }
            "tangent" if claim == Claim::Unsatisfiable => {
                self.document.tangents.push((line, tangent(rest).ok_or("expected two numbers and a product")?));
            }
            "keep" if claim == Claim::Realizable && self.document.keep.is_none() => {
                self.document.keep = Some((line, self.literal(rest).ok_or("expected a bit defined above")?));
            }
            "hopeless" if claim == Claim::Unrealizable && self.document.hopeless.is_none() => {
                self.document.hopeless = Some((line, self.literal(rest).ok_or("expected a bit defined above")?));
            }
            "completion" if claim == Claim::Realizable && !has_regions && rest.is_empty() => {
                self.document.completion = Some(Plan::default())
            }
            "set" if claim.is_about_a_game() => {
                let choice = self.choice(rest).ok_or("expected a name's `now`, and its value")?;
                self.plan().moves.push((line, choice));
            }
            "reach" if has_regions => {
                let region = self.region(rest).ok_or("expected a bit, and any bounds with their gains")?;
                self.plan().regions.push((line, region));
            }
            _ if first.strip_prefix(['b', 'n']).is_some_and(|number| number.parse::<u64>().is_ok()) => {
                let (definition, is_bit) =
                    self.definition(rest, claim).ok_or("this is no bit or number over those defined above")?;
                let id = Id(self.document.definitions.len());
                if is_bit != first.starts_with('b') || self.named.insert(first, id).is_some() {
                    return Err("expected a new name, with `b` for a bit and `n` for a number");
                }
                self.document.definitions.push((line, definition));
            }
            _ => {
                let number = first.parse().ok().filter(|number| *number > 0 && !self.formulas.contains_key(number));
                let number = number.ok_or("expected a new definition, or a statement that this verdict has")?;
                let node =
                    self.formula(rest).ok_or("this is no formula over the input's names and those defined above")?;
                self.formulas.insert(number, node);
            }
        }
        Ok(())
    }

    fn plan(&mut self) -> &mut Plan {
        self.document.completion.as_mut().unwrap_or(&mut self.document.plan)
    }

    fn formula(&mut self, text: &str) -> Option<NodeId> {
        let (operator, rest) = first_word(text);
        let name = || serde_json::from_str::<String>(rest).ok();
        let node = match operator {
            "atom" => Node::Atom(self.formula.atoms.find(&name()?)?),
            "compare" => Node::Comparison(*self.comparisons.get(&name()?)?),
            _ => return self.operation(operator, rest),
        };
        Some(self.formula.add(node))
    }

    fn operation(&mut self, operator: &str, operands: &str) -> Option<NodeId> {
        let operands: Vec<NodeId> = operands.split_whitespace().map(|word| self.node(word)).collect::<Option<_>>()?;
        let (operator, bounds) = match operator.split_once('[') {
            Some((operator, range)) => (operator, Some(bounds(range)?)),
            None => (operator, None),
        };
        let unary = UNARY.iter().find(|(name, _)| *name == operator).map(|entry| entry.1);
        let binary = BINARY.iter().find(|(name, _)| *name == operator).map(|entry| entry.1);
        Some(match (&operands[..], bounds) {
            ([], None) => self.formula.constant(operator.parse().ok()?),
            (&[f], None) => self.formula.unary(unary?, f),
            (&[f, g], None) => self.formula.binary(binary?, f, g),
            (&[f], Some(bounds)) => self.formula.bounded_unary(unary.filter(|&op| op != Unary::Not)?, bounds, f),
            (&[f, g], Some(bounds)) => {
                let takes_bounds =
                    |op: &Binary| matches!(op, Binary::Until | Binary::Release | Binary::Since | Binary::Trigger);
                self.formula.bounded_binary(binary.filter(takes_bounds)?, bounds, f, g)
            }
            _ => return None,
        })
    }

    fn node(&self, word: &str) -> Option<NodeId> {
        self.formulas.get(&word.parse().ok()?).copied()
    }

    fn signed(&self, word: &str) -> Option<Signed> {
        Some((self.node(word.strip_prefix('-').unwrap_or(word))?, !word.starts_with('-')))
    }

    /// Such as `"door"`, or `"mode" "idle"`. It comes with whether it is a bit.
    fn signal(&self, text: &str) -> Option<(Signal, bool)> {
        let words: Vec<String> = serde_json::Deserializer::from_str(text).into_iter().collect::<Result<_, _>>().ok()?;
        let (name, value) = match &words[..] {
            [name] => (name, None),
            [name, value] => (name, Some(value)),
            _ => return None,
        };
        let Some(VariableId(index)) = self.formula.data.find(name) else {
            return value.is_none().then_some(((self.formula.atoms.find(name)?.index(), 0), true));
        };
        let (name, values) = (self.formula.atoms.len() + index, self.formula.data.variable(VariableId(index)).names());
        match value {
            Some(value) => Some(((name, values.iter().position(|other| **other == **value)?), true)),
            None => values.is_empty().then_some(((name, 0), false)),
        }
    }

    /// It comes with whether it is a bit.
    fn definition(&self, text: &str, claim: Claim) -> Option<(Definition, bool)> {
        let is_game = claim.is_about_a_game();
        let (tense, (kind, rest)) = match first_word(text) {
            ("ahead", rest) if !is_game => (Tense::Future, first_word(rest)),
            parts => (Tense::Past, parts),
        };
        let words: Vec<&str> = rest.split_whitespace().collect();
        let steps = || words.first()?.parse::<u64>().ok().filter(|&steps| steps > 0);
        let (state, is_bit) = match (kind, &words[..]) {
            ("now" | "and" | "bound" | "floor" | "register" | "owed", _) if tense == Tense::Future => return None,
            ("now", _) => return self.signal(rest).map(|(signal, is_bit)| (Definition::Now(signal), is_bit)),
            ("and", _) => {
                return Some((
                    Definition::And(words.iter().map(|word| self.literal(word)).collect::<Option<_>>()?),
                    true,
                ));
            }
            ("bound", _) => return Some((Definition::Bound(self.bound(&words)?), true)),
            ("floor", _) => return Some((Definition::Floor(self.term(&words)?), false)),
            ("started", []) => (State::Started(tense), true),
            ("steps", []) => (State::Steps(tense), false),
            ("earlier", [_, formula]) => {
                (State::Earlier { tense, steps: steps()?, formula: self.node(formula)? }, true)
            }
            ("since", [kept, goal]) => {
                (State::Since { tense, kept: self.signed(kept)?, goal: self.signed(goal)? }, true)
            }
            ("elapsed", [kept, goal]) => {
                (State::Elapsed { tense, kept: self.signed(kept)?, goal: self.signed(goal)? }, false)
            }
            ("edge", [_, formula]) if !is_game => {
                (State::Edge { tense, place: steps()?, formula: self.signed(formula)? }, false)
            }
            ("tally", [delay]) if !is_game => (State::Tally { tense, delay: self.node(delay)? }, false),
            ("register", _) => {
                let (signal, is_bit) = self.signal(first_word(rest).1)?;
                (State::Register { steps: steps()?, signal }, is_bit)
            }
            ("owed", [conjunct, ending @ ("strong" | "weak"), members @ ..]) if is_game => {
                let member = |word: &&str| match word.split_once('@')? {
                    (formula, "clock") => Some((self.signed(formula)?, None)),
                    (formula, steps) => {
                        Some((self.signed(formula)?, Some(steps.parse().ok().filter(|&steps| steps <= Bounds::MAX)?)))
                    }
                };
                let clause =
                    Clause { members: members.iter().map(member).collect::<Option<_>>()?, is_weak: *ending == "weak" };
                let is_bit = clause.members.iter().all(|(_, age)| age.is_some());
                (State::Owed { conjunct: self.node(conjunct)?, clause }, is_bit)
            }
            _ => return None,
        };
        Some((Definition::State(state), is_bit))
    }

    fn literal(&self, word: &str) -> Option<Literal> {
        let name = word.strip_prefix('!').unwrap_or(word);
        if name.starts_with('b') { Some((*self.named.get(name)?, name == word)) } else { None }
    }

    /// Such as `2 n4 -1 n6 3`: factors with their numbers, and then a constant.
    fn term(&self, words: &[&str]) -> Option<Term> {
        let (constant, summands) = words.split_last()?;
        let summand = |pair: &[&str]| {
            let name = pair.get(1).filter(|name| name.starts_with('n'))?;
            Some((rational(pair[0])?, *self.named.get(name)?))
        };
        Some(Term { summands: summands.chunks(2).map(summand).collect::<Option<_>>()?, constant: rational(constant)? })
    }

    /// Such as `2 n4 -1 n6 <= 3`.
    fn bound(&self, words: &[&str]) -> Option<Bound> {
        let [summands @ .., relation @ ("<" | "<="), limit] = words else { return None };
        let Term { summands, constant } = self.term(&[summands, &[limit]].concat())?;
        Some(Bound { excess: Term { summands, constant: -constant }, is_strict: *relation == "<" })
    }

    fn choice(&self, text: &str) -> Option<(Signal, Choice)> {
        let (name, value) = first_word(text);
        let &(_, Definition::Now(signal)) = &self.document.definitions[self.named.get(name)?.0] else { return None };
        if name.starts_with('b') {
            return Some((signal, Choice::Bit(self.literal(value)?)));
        }
        let case = |case: &str| {
            let words: Vec<&str> = case.split_whitespace().collect();
            Some((self.literal(words.first()?)?, self.term(&words[1..])?))
        };
        Some((signal, Choice::Number(value.split(',').map(case).collect::<Option<_>>()?)))
    }

    fn region(&self, text: &str) -> Option<Region> {
        let mut parts = text.split(',');
        let states = self.literal(parts.next()?.trim())?;
        let progress = |part: &str| {
            let words: Vec<&str> = part.split_whitespace().collect();
            let [goal @ .., "by", gain] = &words[..] else { return None };
            Some(Progress { goal: self.bound(goal)?, gain: rational(gain).filter(|gain| *gain > Rational::ZERO)? })
        };
        Some(Region { states, progress: parts.map(progress).collect::<Option<_>>()? })
    }
}

/// Such as `2 -5 "k * e"`.
fn tangent(text: &str) -> Option<(String, [Rational; 2])> {
    let (alpha, rest) = first_word(text);
    let (beta, product) = first_word(rest);
    Some((serde_json::from_str(product).ok()?, [rational(alpha)?, rational(beta)?]))
}

/// What follows the bracket of `[2..5]` or `[2..]`.
fn bounds(range: &str) -> Option<Bounds> {
    let (first, last) = range.strip_suffix(']')?.split_once("..")?;
    let bounds =
        Bounds { first: first.parse().ok()?, last: if last.is_empty() { None } else { Some(last.parse().ok()?) } };
    (bounds.first <= bounds.reach() && bounds.reach() < i64::MAX as u64).then_some(bounds)
}
