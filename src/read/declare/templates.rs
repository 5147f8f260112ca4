//! The Declare templates and their formulas.

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, Formula, NodeId, Unary};
use crate::specification::{PairingRule, Partner};

#[derive(Clone, Copy)]
enum Shape {
    Unary(fn(&mut Formula, NodeId) -> NodeId),
    /// Takes a count after its name.
    Counting(fn(&mut Formula, NodeId, u64) -> NodeId),
    Binary(Relation),
    Both(Relation, Relation),
}

#[derive(Clone, Copy)]
pub struct Template {
    name: &'static str,
    shape: Shape,
}

type Relation = fn(&mut Formula, NodeId, NodeId) -> NodeId;

const TEMPLATES: &[(&str, Shape)] = &[
    ("Existence", Shape::Counting(at_least)),
    ("Absence", Shape::Counting(fewer_than)),
    ("Exactly", Shape::Counting(exactly)),
    ("At Most", Shape::Counting(|f, a, count| fewer_than(f, a, count + 1))),
    ("Init", Shape::Unary(|_, a| a)),
    ("End", Shape::Unary(Formula::at_last_step)),
    ("Choice", Shape::Binary(|f, a, b| occurrences(f, Binary::Or, a, b))),
    ("Exclusive Choice", Shape::Binary(|f, a, b| occurrences(f, Binary::Xor, a, b))),
    ("Responded Existence", Shape::Binary(|f, a, b| occurrences(f, Binary::Implies, a, b))),
    ("Co-Existence", Shape::Binary(|f, a, b| occurrences(f, Binary::Iff, a, b))),
    ("Response", Shape::Binary(response)),
    ("Alternate Response", Shape::Binary(alternate_response)),
    ("Chain Response", Shape::Binary(chain_response)),
    ("Precedence", Shape::Binary(precedence)),
    ("Alternate Precedence", Shape::Binary(alternate_precedence)),
    ("Chain Precedence", Shape::Binary(chain_precedence)),
    ("Succession", Shape::Both(response, precedence)),
    ("Alternate Succession", Shape::Both(alternate_response, alternate_precedence)),
    ("Chain Succession", Shape::Both(chain_response, chain_precedence)),
    ("Not Responded Existence", Shape::Binary(not_both)),
    ("Not Co-Existence", Shape::Binary(not_both)),
    ("Not Response", Shape::Binary(never_after)),
    ("Not Precedence", Shape::Binary(never_after)),
    ("Not Succession", Shape::Binary(never_after)),
    ("Not Chain Response", Shape::Binary(never_next)),
    ("Not Chain Precedence", Shape::Binary(never_next)),
    ("Not Chain Succession", Shape::Binary(never_next)),
];

/// The names of MINERful and pm4py.
const ALIASES: &[(&str, &str)] = &[
    ("At Least", "Existence"),
    ("Participation", "Existence1"),
    ("At Least One", "Existence1"),
    ("At Most One", "At Most1"),
    ("Exactly One", "Exactly1"),
    ("Alt Response", "Alternate Response"),
    ("Alt Precedence", "Alternate Precedence"),
    ("Alt Succession", "Alternate Succession"),
    ("Non Co-Existence", "Not Co-Existence"),
    ("Non Succession", "Not Succession"),
    ("Non Chain Succession", "Not Chain Succession"),
];

/// A name without case, spaces and hyphens.
fn key(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, ' ' | '\t' | '-' | '_' | '‐'..='—')).map(|c| c.to_ascii_lowercase())
}

impl Template {
    /// The template, and the count that ends its name.
    pub fn find(name: &str) -> Result<(Template, Option<u64>), Diagnostic> {
        let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        if let Some((_, usual)) = ALIASES.iter().find(|(alias, _)| key(alias).eq(key(stem))) {
            let (template, count) = Self::find(usual)?;
            if digits.is_empty() {
                return Ok((template, count));
            } else if count.is_none() {
                return Self::find(&format!("{usual}{digits}"));
            }
        }
        match TEMPLATES
            .iter()
            .find(|(known, _)| key(known).eq(key(stem)))
            .map(|&(name, shape)| Template { name, shape })
        {
            Some(template) if digits.is_empty() => Ok((template, None)),
            Some(template) if template.takes_count() => Ok((template, Some(digits.parse().unwrap_or(u64::MAX)))),
            _ => Err(Diagnostic::new(format!("unknown template `{}`", shorten(name)))
                .with_hint(format!("did you mean `{}`?", Self::nearest_name(stem)))),
        }
    }

    /// What another tool makes of the template as it is written here, where that is something else.
    pub fn other_meaning(self, written: &str, count_in_list: Option<u64>) -> Option<(String, String)> {
        let is_pm4py = key(written).take(3).eq("non".chars());
        match (self.name, count_in_list) {
            ("Absence", Some(count)) => Some((
                format!(
                    "this allows fewer than {count} occurrences, while MPDeclareLogGenerator allows at most {count}"
                ),
                format!("write `Absence{count}[…]` for fewer, or `AtMost{count}[…]`"),
            )),
            ("Not Succession" | "Not Chain Succession", _) if is_pm4py => Some((
                format!(
                    "this is read as `{}`, while pm4py forbids only that both activities occur and keep the succession throughout",
                    self.name
                ),
                format!("write `{}` if that is what you mean", self.name),
            )),
            _ => None,
        }
    }

    pub fn takes_count(self) -> bool {
        matches!(self.shape, Shape::Counting(_))
    }

    fn nearest_name(name: &str) -> &'static str {
        let name: String = key(name).take(64).collect();
        let distance = |known: &&str| strsim::damerau_levenshtein(&key(known).collect::<String>(), &name);
        TEMPLATES
            .iter()
            .map(|&(known, _)| known)
            .chain(ALIASES.iter().map(|&(alias, _)| alias))
            .min_by_key(distance)
            .expect("there are templates")
    }

    pub fn arity(self) -> usize {
        if matches!(self.shape, Shape::Unary(_) | Shape::Counting(_)) { 1 } else { 2 }
    }

    /// The operand that conditions call `A`.
    pub fn activation(self) -> usize {
        usize::from(self.name.ends_with("Precedence"))
    }

    /// Whether it asks for nothing until its activation occurs.
    pub fn waits_for_activation(self) -> bool {
        ["Response", "Precedence", "Succession", "Responded Existence"].iter().any(|kind| self.name.ends_with(kind))
    }

    /// Whether both operands are activations.
    pub fn is_choice(self) -> bool {
        self.name.ends_with("Choice")
    }

    /// Whether its two events are adjacent.
    pub fn is_chain(self) -> bool {
        self.name.contains("Chain")
    }

    /// What it asks of pairs of events, if it is no chain and has a meaning for them.
    pub fn pairing_rule(self, count: u64) -> Option<PairingRule> {
        let (are_forbidden, alternates) = (self.name.starts_with("Not "), self.name.starts_with("Alternate "));
        let sought: &[Partner] = match self.name.trim_start_matches("Not ").trim_start_matches("Alternate ") {
            "Existence" => return Some(PairingRule::Count(count..=u64::MAX)),
            "Absence" => return Some(PairingRule::Count(0..=count.checked_sub(1)?)),
            "Exactly" => return Some(PairingRule::Count(count..=count)),
            "At Most" => return Some(PairingRule::Count(0..=count)),
            "Response" => &[Partner::AfterFirst],
            "Precedence" => &[Partner::BeforeSecond],
            "Succession" => &[Partner::AfterFirst, Partner::BeforeSecond],
            "Responded Existence" => &[Partner::AroundFirst],
            "Co-Existence" => &[Partner::AroundFirst, Partner::AroundSecond],
            _ => return None,
        };
        Some(PairingRule::Partners { sought, alternates, are_forbidden })
    }

    /// In a chain, `link` must hold at the first event for the two to count as a pair.
    pub fn build(self, f: &mut Formula, events: &[NodeId], count: u64, link: Option<NodeId>) -> NodeId {
        let relate = |f: &mut Formula, build: Relation, activation: usize| {
            let mut events = [events[0], events[1]];
            if let Some(link) = link {
                let at_target = if activation == 0 { f.unary(Unary::Previous, link) } else { link };
                events[1 - activation] = f.binary(Binary::And, events[1 - activation], at_target);
            }
            build(f, events[0], events[1])
        };
        match self.shape {
            Shape::Unary(build) => build(f, events[0]),
            Shape::Counting(build) => build(f, events[0], count),
            Shape::Binary(build) => relate(f, build, self.activation()),
            Shape::Both(response, precedence) => {
                let halves = [relate(f, response, 0), relate(f, precedence, 1)];
                f.conjunction(halves)
            }
        }
    }
}

fn at_least(f: &mut Formula, a: NodeId, count: u64) -> NodeId {
    if count == 0 {
        return f.constant(true);
    }
    // Each step finds the very next occurrence, so a search never has a choice of which to count.
    let (once, other) = (f.unary(Unary::Eventually, a), f.not(a));
    (1..count).fold(once, |rest, _| {
        let later = f.unary(Unary::Next, rest);
        let now_and_later = f.binary(Binary::And, a, later);
        f.binary(Binary::Until, other, now_and_later)
    })
}

fn fewer_than(f: &mut Formula, a: NodeId, count: u64) -> NodeId {
    let enough = at_least(f, a, count);
    f.not(enough)
}

fn exactly(f: &mut Formula, a: NodeId, count: u64) -> NodeId {
    let limits = [at_least(f, a, count), fewer_than(f, a, count + 1)];
    f.conjunction(limits)
}

/// `F a op F b`
fn occurrences(f: &mut Formula, op: Binary, a: NodeId, b: NodeId) -> NodeId {
    let (a, b) = (f.unary(Unary::Eventually, a), f.unary(Unary::Eventually, b));
    f.binary(op, a, b)
}

fn not_both(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    let both = occurrences(f, Binary::And, a, b);
    f.not(both)
}

/// `G(trigger -> ops target)`
fn whenever(f: &mut Formula, trigger: NodeId, ops: &[Unary], target: NodeId) -> NodeId {
    let outcome = ops.iter().rfold(target, |operand, &op| f.unary(op, operand));
    let step = f.binary(Binary::Implies, trigger, outcome);
    f.unary(Unary::Always, step)
}

fn response(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    whenever(f, a, &[Unary::Eventually], b)
}

fn alternate_response(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    let not_a = f.not(a);
    let b_first = f.binary(Binary::Until, not_a, b);
    whenever(f, a, &[Unary::Next], b_first)
}

fn chain_response(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    whenever(f, a, &[Unary::Next], b)
}

fn precedence(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    let not_b = f.not(b);
    f.binary(Binary::WeakUntil, not_b, a)
}

fn alternate_precedence(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    let a_first = precedence(f, a, b);
    let again = whenever(f, b, &[Unary::WeakNext], a_first);
    f.conjunction([a_first, again])
}

fn chain_precedence(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    let (not_first, b_next) = (f.not(b), f.unary(Unary::Next, b));
    let a_before = whenever(f, b_next, &[], a);
    f.conjunction([not_first, a_before])
}

fn never_after(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    whenever(f, a, &[Unary::Not, Unary::Eventually], b)
}

fn never_next(f: &mut Formula, a: NodeId, b: NodeId) -> NodeId {
    whenever(f, a, &[Unary::Not, Unary::Next], b)
}

/// A count is as many formulas, so those of one model have a limit.
pub fn add_count(so_far: &mut u64, count: u64) -> Result<(), Diagnostic> {
    const MAX_COUNTS: u64 = 1_000_000;
    *so_far = so_far.saturating_add(count);
    if *so_far > MAX_COUNTS {
        Err(Diagnostic::new(format!("the counts of a model may add up to {MAX_COUNTS}, and this passes that limit")))
    } else {
        Ok(())
    }
}
