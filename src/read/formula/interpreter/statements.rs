//! Requirements, inputs and tests.

use super::{Fallible, Interpreter, Operand};
use crate::budget::Reason;
use crate::diagnostic::count_lines;
use crate::read::formula::said::Said;
use crate::specification::{Definition, Epoch, Expect, Expected, Indices, Role, Stated};
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{Expression, Input, Kind, Quantifier, Requirement, Statement, Test, Walk};
use crate::syntax::{Flaw, Span};

/// A `forall` that is all of a requirement, and how far its instances have got.
struct Family {
    body: Expression,
    indices: Indices,
    done: usize,
    /// The length of the name that its instances add their index to.
    stem: usize,
}

impl<'a> Interpreter<'a> {
    /// What all statements say, and the errors of the text.
    pub fn statements(mut self) -> Result<(Said, Vec<Flaw>), Reason> {
        let tree = self.tree;
        self.said.surprises = tree.surprises.clone();
        for statement in &tree.statements {
            match statement {
                Statement::Requirement(requirement) => self.requirement(*requirement)?,
                Statement::Unnamed(expression) => _ = self.evaluate(*expression, self.now())?,
                Statement::Let { name, parameters, body } => self.definition(*name, parameters, *body)?,
                Statement::Set { name, values } => self.set(*name, *values)?,
                Statement::Variables { names, sort } => self.variables(names, *sort)?,
                Statement::Step { keyword, length } => self.step_length(*keyword, *length),
                Statement::Inputs(inputs) => self.inputs(inputs)?,
                Statement::Test(test) => self.keep_test(test),
                Statement::Broken { names, is_step } => {
                    self.scope.has_faulty_step |= is_step;
                    for name in names {
                        self.scope.definitions.add(name.of(self.text), Definition::Faulty);
                    }
                }
            }
        }
        let errors = [tree.errors.clone(), self.own_errors()].concat();
        Ok((self.said, errors))
    }

    pub(super) fn now(&self) -> Epoch {
        self.scope.definitions.now()
    }

    /// Lets `take` have the values of some nodes from the stack. There is no result after an error, which is noted.
    pub(super) fn with_values<T>(
        &mut self,
        nodes: Walk,
        take: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Result<Option<T>, Reason> {
        self.walk(nodes, self.now())?;
        let taken = self.operands.iter().all(Result::is_ok).then(|| take(self));
        self.operands.clear();
        Ok(taken.and_then(|taken| self.noting(taken)))
    }

    pub(super) fn noting<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|failure| self.note_failure(failure)).ok()
    }

    pub(super) fn stated(&mut self, mut whole: Operand, name: Option<Span>) -> Option<Stated> {
        if let Some(operator) = whole.bare_past {
            self.note(Surprise::PastAtStart, operator);
        }
        let phrase = self.phrase(&mut whole).map_err(Into::into);
        let (_, phrase) = self.noting(phrase)?;
        Some(self.scope.stated(phrase, name))
    }

    /// A requirement that is a `forall` is one for each index, so that a conflict can name that.
    fn requirement(&mut self, Requirement { name, formula, is_assumed, is_open }: Requirement) -> Result<(), Reason> {
        let keyword = self.tree.node(formula.root).mark;
        let (mut families, mut instance, mut next) = (Vec::<Family>::new(), String::new(), Some(formula));
        while let Some(formula) = next {
            match self.as_family(formula)? {
                Some(family) => {
                    if families.is_empty() {
                        instance = match name {
                            Some(name) => name.of(self.text).to_owned(),
                            None => format!("line {}", self.line_of(keyword)),
                        };
                    }
                    families.push(Family { stem: instance.len(), ..family });
                }
                None => {
                    let whole = self.evaluate(formula, self.now())?;
                    let Some(mut stated) = whole.and_then(|whole| self.stated(whole, name)) else { break };
                    if families.is_empty() {
                        self.said.is_one_formula =
                            is_open && name.is_none() && !is_assumed && self.said.requirements.is_empty();
                    } else {
                        (stated.name, stated.instance) = (name.or(Some(keyword)), Some(instance.clone()));
                    }
                    stated.role = if is_assumed { Role::Assumption } else { Role::Unmarked };
                    self.said.requirements.push(stated);
                }
            }
            next = self.next_member(&mut families, &mut instance);
        }
        self.bindings.clear();
        Ok(())
    }

    /// Binds the next index of the innermost family that has one, and gives its body.
    fn next_member(&mut self, families: &mut Vec<Family>, instance: &mut String) -> Option<Expression> {
        while families.pop_if(|family| family.done == family.indices.count()).is_some() {}
        self.bindings.truncate(families.len().checked_sub(1)?);
        let family = families.last_mut()?;
        let index = self.index_value(&family.indices, family.done);
        self.bindings.push(index);
        instance.truncate(family.stem);
        *instance += &format!("[{}]", family.indices.label(family.done));
        family.done += 1;
        Some(family.body)
    }

    /// The formula as a family, if it is a `forall` without brackets around it that has instances.
    fn as_family(&mut self, formula: Expression) -> Result<Option<Family>, Reason> {
        let node = self.tree.node(formula.root);
        let Kind::Quantifier(index) = node.kind else { return Ok(None) };
        let quantified = self.tree.quantified(index);
        if quantified.quantifier != Quantifier::Forall || formula.text.start < node.text.start {
            return Ok(None);
        }
        let indices = self.with_values(quantified.indices.operands, |this| this.instances(node, quantified))?;
        let indices = indices.filter(|indices| indices.count() > 0);
        Ok(indices.map(|indices| Family { body: quantified.body, indices, done: 0, stem: 0 }))
    }

    fn inputs(&mut self, inputs: &[Input]) -> Result<(), Reason> {
        for input in inputs {
            let named = match *input {
                Input::Name(name) => Some((name.of(self.text).to_owned(), name)),
                Input::Element(element) => {
                    let found = self.evaluate(element, self.now())?;
                    found.and_then(|found| Some((found.value.name()?.to_owned(), element.text)))
                }
            };
            self.said.inputs.extend(named);
        }
        Ok(())
    }

    fn keep_test(&mut self, test: &Test) {
        let Some(&(_, expected)) = Expected::WORDS.iter().find(|(word, _)| *word == test.answer.of(self.text)) else {
            let hint = "write `expect sat name: F done;`";
            self.note_failure(Flaw::new(test.answer, "expected `sat`, `unsat`, `holds` or `fails`", hint).into());
            return;
        };
        let (line, source, written) = (self.line_of(test.keyword), self.source(), self.now());
        let (name, text, test) = (test.name, test.text, test.clone());
        self.said.expects.push(Expect { expected, name, text, origin: None, line, test, source, written });
    }

    /// Places must be asked about in their order.
    fn line_of(&mut self, span: Span) -> usize {
        let (offset, line) = self.counted;
        self.counted = (span.start, line + count_lines(&self.text[offset as usize..span.start as usize]));
        self.counted.1
    }
}
