//! The tests that a specification carries: its `expect` statements.

use std::fmt;

use super::{Epoch, SourceTree, Specification};
use crate::syntax::Span;
use crate::syntax::tree::Test;

/// An answer that a test may expect or get. It displays as the word after `expect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// Some trace satisfies the requirements and the scenario.
    Sat,
    /// None does.
    Unsat,
    /// The requirements imply the property.
    Holds,
    /// They do not.
    Fails,
}

impl Expected {
    pub(crate) const WORDS: [(&str, Expected); 4] =
        [("sat", Self::Sat), ("unsat", Self::Unsat), ("holds", Self::Holds), ("fails", Self::Fails)];
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::WORDS[*self as usize].0)
    }
}

/// An `expect` statement. Its formula gets its meaning only when it is asked, so that it changes no other answer.
#[derive(Clone, Debug)]
pub struct Expect {
    pub expected: Expected,
    pub name: Option<Span>,
    pub text: Span,
    /// The name of the input that it stands in, if that was added.
    pub origin: Option<Span>,
    pub line: usize,
    /// As it stands in its own input, and the definitions that it sees there.
    pub test: Test,
    pub source: SourceTree,
    pub written: Epoch,
}

/// One `expect`, as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expectation<'a> {
    /// Its place among them, from 0.
    pub index: usize,
    /// The answer that it expects.
    pub expected: Expected,
    /// The name in front of its formula, if any.
    pub name: Option<&'a str>,
    /// The line where it starts, from 1.
    pub line: usize,
    /// The scenario or the property.
    pub text: &'a str,
    /// Where it came from, if [`Specification::and`] added it.
    pub origin: Option<&'a str>,
}

impl Specification {
    /// The `expect` statements, in the order written. [`crate::Tests`] asks them.
    pub fn expectations(&self) -> impl ExactSizeIterator<Item = Expectation<'_>> {
        let text = |span: Span| span.of(&self.source);
        self.expects.iter().enumerate().map(move |(index, expect)| Expectation {
            index,
            expected: expect.expected,
            name: expect.name.map(text),
            line: expect.line,
            text: text(expect.text),
            origin: expect.origin.map(text),
        })
    }
}
