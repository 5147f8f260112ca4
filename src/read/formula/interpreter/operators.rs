//! What each kind of node makes of its operands.

use super::{Failure, Fallible, Interpreter, Operand, at};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, NodeId, Rational, Relation, Tense, Term, Unary, nanoseconds_in};
use crate::read::formula::bounds::unbounded_infix;
use crate::read::formula::scope::{Function, Scope};
use crate::read::formula::value::{Name, Value, parse_number};
use crate::specification::{Definition, PhraseId};
use crate::syntax::Flaw;
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{Domain, Kind, Node, Quotes};
use crate::syntax::words::unescape;

impl<'a> Interpreter<'a> {
    /// The value of a node, unless a frame will give it.
    #[inline]
    pub(super) fn apply(&mut self, node: Node) -> Fallible<Option<Operand<'a>>> {
        match node.kind {
            Kind::Name(quotes) => self.name(node, quotes),
            Kind::Call(count) => self.call(node, count as usize),
            Kind::Quantifier(index) => self.quantifier(node, index),
            kind if kind.takes_formulas() => self.connective(node).map(Some),
            _ => Ok(Some(Operand::new(self.plain_value(node)?, node.text))),
        }
    }

    #[inline]
    fn name(&mut self, node: Node, quotes: Quotes) -> Fallible<Option<Operand<'a>>> {
        let text = self.written(node.mark);
        let text = if quotes == Quotes::Escaping { unescape(&text).into() } else { text };
        let name = Name { text, is_quoted: quotes != Quotes::None, is_index: false, written: self.cursor.written };
        match self.scope.definitions.find(&name.text, name.written) {
            Some((_, Definition::Faulty)) => Err(Failure::Known),
            Some((_, Definition::Template(template))) if template.parameters.is_empty() => {
                self.begin_use(node, name, Vec::new())
            }
            _ => Ok(Some(Operand::new(Value::Name(name), node.text))),
        }
    }

    /// Tells the scope where it is, for what it notes. Within a `let`, that is its use.
    pub(super) fn place_scope(&mut self, node: Node) {
        self.scope.here = self.uses.first().map_or(node.text, |outermost| outermost.node.mark);
        self.scope.is_expanding = !self.bindings.is_empty();
    }

    fn plain_value(&mut self, node: Node) -> Fallible<Value<'a>> {
        self.place_scope(node);
        let typed = match node.kind {
            Kind::Bound(slot) => Ok(self.bindings[self.cursor.first_binding + slot.0 as usize].clone()),
            Kind::Number => {
                let number = parse_number(&self.written(node.mark).replace('_', ""));
                Ok(self.scope.literal(number.expect("the parser has read it")))
            }
            Kind::Constant(value) => Ok(Value::Formula(self.scope.formula.constant(value))),
            Kind::First => Ok(Value::Formula(self.scope.formula.first())),
            Kind::Last => Ok(Value::Formula(self.scope.formula.last())),
            Kind::Element => return self.element(node),
            Kind::Duration => return self.duration(node),
            Kind::In(domain) => return self.membership(node, domain),
            Kind::Compare(relation) => {
                let (right, left) = (self.pop(), self.pop());
                self.note_next_of_value(node, &left, &right);
                self.scope.compare(relation, left.value, right.value).map(Value::Formula)
            }
            Kind::Arithmetic(op) => {
                let [left, right] = self.pop_values();
                self.scope.arithmetic(op, left, right).map(Value::Term)
            }
            Kind::Minus => {
                let [operand] = self.pop_values();
                self.scope.number(operand).map(|term| Value::Term(self.scope.wrapped(term, Term::Negation)))
            }
            Kind::Abs => self.function(Function::Abs, 1),
            Kind::Power => self.function(Function::Power, 2),
            Kind::Div => self.function(Function::Div, 2),
            Kind::Mod => self.function(Function::Mod, 2),
            Kind::If => {
                let parts = self.pop_values();
                self.scope.conditional(parts)
            }
            Kind::Cases(count) => {
                let parts = self.pop_many_values(count as usize);
                self.scope.first_case(parts)
            }
            Kind::Initially => {
                let ([first, later], at_start) = (self.pop_values(), self.scope.formula.first());
                self.scope.choose(at_start, first, later)
            }
            Kind::Pre { is_guarded } => {
                let [operand] = self.pop_values();
                self.scope.lustre_pre(operand, is_guarded)
            }
            _ => unreachable!("`apply` takes the other kinds"),
        };
        Ok(at(node, typed)?)
    }

    /// The values of the last operands, in their order.
    pub(super) fn pop_values<const COUNT: usize>(&mut self) -> [Value<'a>; COUNT] {
        let mut values = std::array::from_fn(|_| self.pop().value);
        values.reverse();
        values
    }

    fn function(&mut self, function: Function, count: usize) -> Result<Value<'a>, Diagnostic> {
        let arguments = self.pop_many_values(count);
        self.scope.call(function, arguments)
    }

    /// A constant before a unit, as its number of steps.
    fn duration(&mut self, node: Node) -> Fallible<Value<'a>> {
        let ([count], unit, written) = (self.pop_values(), self.written(node.mark), self.written(node.text));
        let count = match self.scope.resolve(count) {
            Value::Name(name) => parse_number(&name.text).ok(),
            Value::Term(term) => self.scope.constant(&term).cloned(),
            _ => None,
        };
        let Some(count) = count else {
            let hint = "only a constant can have a unit; join two formulas with an operator such as `&`";
            let message = format!("expected an operator before `{}`", shorten(&unit));
            return Err(Flaw::new(node.mark, message, hint).spanning(node.text).into());
        };
        let nanoseconds = count * Rational::from(nanoseconds_in(&unit).expect("the parser has read it"));
        match self.scope.duration(&nanoseconds, &written) {
            Ok(steps) => Ok(Value::Term(steps)),
            Err(_) if self.scope.has_faulty_step => Err(Failure::Known),
            Err(error) => Err(Flaw::of(node.text, error).into()),
        }
    }

    fn membership(&mut self, node: Node, domain: Domain) -> Fallible<Value<'a>> {
        let members = match domain {
            Domain::Range => {
                let parts = self.pop_values();
                return Ok(at(node, self.scope.within(parts))?);
            }
            Domain::Listed(count) => self.pop_many_values(count as usize),
            Domain::Named => {
                let set = self.indices(domain, node.text)?;
                (0..set.count()).map(|place| self.index_value(&set, place)).collect::<Vec<_>>()
            }
        };
        let [term] = self.pop_values();
        let equal = members.into_iter().map(|member| self.scope.compare(Relation::Equal, term.clone(), member));
        let equal: Vec<NodeId> = at(node, equal.collect())?;
        Ok(Value::Formula(self.scope.formula.disjunction(equal)))
    }

    /// Notes `X x = x + 1` and `X(x) = y`.
    fn note_next_of_value(&mut self, comparison: Node, left: &Operand, right: &Operand) {
        use Unary::{Next, Previous, WeakNext, WeakPrevious};
        let Some(parent) = self.cursor.nodes.peek().map(|next| self.tree().node(next)) else { return };
        let (Kind::Prefix(op) | Kind::BoundedPrefix(op, _)) = parent.kind else { return };
        let is_comparison_bracketed = comparison.text.end < parent.text.end;
        if !matches!(op, Next | WeakNext | Previous | WeakPrevious) || is_comparison_bracketed {
            return;
        }
        let [Some(own), Some(other)] = [left, right].map(|side| self.scope.names_read_now(&side.value)) else { return };
        let is_bracketed_name = comparison.text.start < left.text.start && left.value.name().is_some();
        let is_variable = |name: &String| self.scope.formula.data.find(name).is_some();
        if other.iter().any(|name| own.contains(name) || is_bracketed_name && is_variable(name)) {
            self.note(Surprise::NextOfValue, parent.mark);
        }
    }

    /// Makes a formula of the operand.
    #[inline]
    pub(super) fn phrase(&mut self, operand: &mut Operand) -> Result<(NodeId, PhraseId), Flaw> {
        if let (&Value::Formula(node), Some(phrase)) = (&operand.value, operand.phrase) {
            return Ok((node, phrase));
        }
        let known = self.scope.formula.atoms.len();
        let node = self.scope.truth(operand.value.clone()).map_err(|error| Flaw::of(operand.text, error))?;
        if let (Value::Name(name), None) = (&operand.value, &self.cursor.foreign)
            && self.scope.formula.atoms.len() > known
        {
            if name.is_quoted {
                self.said.surprises.note_quoted(operand.text, self.text);
            } else if name.text == operand.text.of(self.text) {
                self.said.bare_atoms.push(operand.text);
            }
        }
        let phrase = self.scope.outline.add(node, operand.text, [None; 2], &self.scope.formula);
        (operand.value, operand.phrase) = (Value::Formula(node), Some(phrase));
        Ok((node, phrase))
    }

    /// An operator on formulas.
    #[inline]
    fn connective(&mut self, node: Node) -> Fallible<Operand<'a>> {
        let mut right = self.pop();
        let bounded = match node.kind {
            Kind::BoundedPrefix(_, interval) | Kind::BoundedInfix(_, interval) => Some(self.bounded(node, interval)?),
            _ => None,
        };
        let mut left = matches!(node.kind, Kind::Infix(_) | Kind::BoundedInfix(..)).then(|| self.pop());
        let (f, first) = left.as_mut().map(|left| self.phrase(left)).transpose()?.unzip();
        let (g, last) = self.phrase(&mut right)?;

        let Scope { formula, outline, dialect, .. } = &mut *self.scope;
        let is_chained = node.kind == Kind::Infix(Binary::Iff) && dialect.chains_iff;
        // Brackets around the left side end its chain.
        let middle = left.as_ref().filter(|left| is_chained && left.text.start == node.text.start);
        let (result, tense) = match (node.kind, f, bounded, middle.and_then(|left| left.last_equal)) {
            (_, Some(f), _, Some(middle)) => {
                let link = formula.binary(Binary::Iff, middle, g);
                (formula.binary(Binary::And, f, link), None)
            }
            (Kind::Prefix(op), ..) => (formula.unary(op, g), op.tense()),
            (Kind::Infix(op), Some(f), ..) => (unbounded_infix(op, [f, g], dialect, formula), op.tense()),
            (Kind::BoundedPrefix(op, _), _, Some(bounded), _) => (bounded.prefix(op, g, dialect, formula), op.tense()),
            (Kind::BoundedInfix(op, _), Some(f), Some(bounded), _) => {
                (bounded.infix(op, [f, g], dialect, formula), op.tense())
            }
            _ => unreachable!("each has its operands"),
        };
        let bare_past = match tense {
            Some(Tense::Past) => Some(node.mark),
            Some(Tense::Future) => None,
            None => left.and_then(|left| left.bare_past).or(right.bare_past),
        };
        Ok(Operand {
            value: Value::Formula(result),
            text: node.text,
            phrase: Some(outline.add(result, node.text, [first, Some(last)], formula)),
            bare_past,
            last_equal: is_chained.then_some(g),
        })
    }
}
