//! Writes an invariant as a certificate.

use rustc_hash::FxHashMap;

use super::system::Meanings;
use crate::arithmetic::{Number, UnknownId};
use crate::certificate::laws::document::{Claim, Document, State};
use crate::certificate::laws::step::{Step, Value};
use crate::certificate::laws::term_text;
use crate::certificate::writer::{Writer, quoted};
use crate::formula::{NodeId, Rational, Tense, TermId, VariableId};
use crate::system::{Condition, Cube};

pub struct Invariant<'a> {
    pub step: &'a Step,
    pub given: &'a [NodeId],
    /// It has the state.
    pub document: &'a Document,
    pub tangents: Vec<(TermId, &'a [Rational; 2])>,
    pub cubes: &'a [Cube],
    pub meanings: &'a Meanings,
}

impl Invariant<'_> {
    pub fn text(&self) -> String {
        let mut out = Writer::new(&self.step.formula, Claim::Unsatisfiable);
        for &conjunct in self.given {
            let line = format!("given {}", out.formula((conjunct, true)));
            out.lines.push(line);
        }
        let mut names = FxHashMap::default();
        for (_, state) in self.document.states() {
            let letter = if let Some(Value::Bit(_)) = self.step.declared(state.clone()) { 'b' } else { 'n' };
            let definition = definition(state, &mut out);
            names.insert(state, out.define(letter, &definition));
        }
        for (term, [alpha, beta]) in &self.tangents {
            out.lines.push(format!("tangent {alpha} {beta} {}", quoted(&term_text(&self.step.formula, *term))));
        }
        let mut defined: FxHashMap<String, String> = FxHashMap::default();
        let mut define = |out: &mut Writer, letter, definition: String| {
            defined.entry(definition).or_insert_with_key(|definition| out.define(letter, definition)).clone()
        };
        for cube in self.cubes {
            let mut line = String::from("never");
            for condition in cube {
                let name = match condition {
                    Condition::Bit(bit) => {
                        format!(
                            "{}{}",
                            if bit.is_positive() { "" } else { "!" },
                            names[&self.meanings.bits[&bit.var()]]
                        )
                    }
                    Condition::Bound(bound) => {
                        let summand = |(unknown, factor): &(UnknownId, Number)| match &self.meanings.numbers[unknown] {
                            (state, None) => format!("{factor} {} ", names[state]),
                            (state, Some(divisor)) => {
                                let quotient = define(&mut out, 'n', format!("floor 1/{divisor} {} 0", names[state]));
                                format!("{factor} {} {} {quotient} ", names[state], -&(factor * divisor))
                            }
                        };
                        let sum: String = bound.terms.iter().map(summand).collect();
                        let relation = if bound.is_strict { "<" } else { "<=" };
                        define(&mut out, 'b', format!("bound {sum}{relation} {}", bound.limit))
                    }
                };
                line += &format!(" {name}");
            }
            out.lines.push(line);
        }
        out.text()
    }
}

fn definition(state: &State, out: &mut Writer) -> String {
    let kind = match *state {
        State::Started(_) => "started".into(),
        State::Steps(_) => "steps".into(),
        State::Earlier { steps, formula, .. } => format!("earlier {steps} {}", out.formula((formula, true))),
        State::Since { kept, goal, .. } => format!("since {} {}", out.formula(kept), out.formula(goal)),
        State::Elapsed { kept, goal, .. } => format!("elapsed {} {}", out.formula(kept), out.formula(goal)),
        State::Edge { place, formula, .. } => format!("edge {place} {}", out.formula(formula)),
        State::Tally { delay, .. } => format!("tally {}", out.formula((delay, true))),
        State::Register { steps, signal: (name, value) } => {
            format!("register {steps} {}", out.signal(VariableId(name - out.formula.atoms.len()), Some(value)))
        }
        State::Owed { .. } => unreachable!("only a game has demands"),
    };
    if state.tense() == Tense::Future { format!("ahead {kind}") } else { kind }
}
