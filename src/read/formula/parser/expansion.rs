//! Texts that are read once for each use or index: a `let` with parameters, `forall`, `exists` and `count`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Fallible, Heading, Parser, Place};
use crate::diagnostic::{Diagnostic, ReadError, count_lines, offset_in, shorten};
use crate::read::formula::precedence::Bracket;
use crate::read::formula::scope::Value;
use crate::specification::{Definition, Template};
use crate::syntax::Span;
use crate::syntax::lexer::{Lexer, Rule};

/// The most characters that all expansions of one input may read. Each also counts a few for itself.
const MOST_EXPANDED: u64 = 4_000_000;
const COST_OF_ONE: u64 = 8;

/// Each level is a call, so this keeps the stack small.
const DEEPEST: usize = 48;

/// What a parameter or an index stands for. The innermost comes last.
pub type Bindings = Vec<(String, Value<'static>)>;

#[derive(Clone, Default)]
pub struct Expansion {
    spent: u64,
    depth: usize,
    /// The text being read, once a template needs to keep it.
    home: Option<Arc<str>>,
    /// A use with the same arguments is read once, so a chain of definitions that each use the last twice stays small.
    uses: FxHashMap<(String, Vec<Value<'static>>), Value<'static>>,
    /// Whether the error on its way up says already in which `let` it arose.
    is_traced: bool,
}

impl Expansion {
    pub fn has_begun(&self) -> bool {
        self.spent > 0
    }

    pub fn forget_uses(&mut self) {
        self.uses.clear();
    }
}

impl Parser<'_> {
    pub(super) fn binding(&self, name: &str) -> Option<&Value<'static>> {
        self.bindings.iter().rev().find(|(bound, _)| bound == name).map(|(_, value)| value)
    }

    /// Whether the name is declared, defined or bound.
    #[inline]
    pub(super) fn knows(&self, name: &str) -> bool {
        self.stacks.scope.knows(name) || self.binding(name).is_some()
    }

    /// Counts `times` readings of so many characters against the limit.
    pub(super) fn spend(&mut self, times: u64, characters: u32, at: Span) -> Fallible {
        let spent = &mut self.stacks.scope.expansion.spent;
        *spent = spent.saturating_add(times.saturating_mul(COST_OF_ONE + u64::from(characters)));
        if *spent > MOST_EXPANDED {
            let message =
                format!("written out, the input would grow by more than the limit of {MOST_EXPANDED} characters");
            return Err(self.error(at, message, "use smaller ranges, or name repeated parts with `let`"));
        }
        Ok(())
    }

    /// Reads a part of this text or of a template's own with these bindings, and lets `finish` take the result.
    fn expand<T>(
        &mut self,
        template: Option<&Arc<str>>,
        part: Span,
        bindings: Bindings,
        finish: impl FnOnce(&mut Parser) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let expansion = &mut self.stacks.scope.expansion;
        if expansion.depth == DEEPEST {
            let message = format!("definitions and quantifiers nest more than {DEEPEST} deep here");
            return Err(self.error(self.previous, message, "a `let` may not use itself"));
        }
        expansion.depth += 1;
        let is_same_text = template.is_none_or(|text| {
            std::ptr::eq(self.text, &**text)
                || self.is_home && expansion.home.as_ref().is_some_and(|home| Arc::ptr_eq(home, text))
        });
        let mut inner = Parser::new(template.map_or(self.text, |text| text), part, self.stacks.scope, self.budget);
        (inner.bindings, inner.place, inner.is_home) = (bindings, Place::BeforeOperand, self.is_home && is_same_text);
        let result = finish(&mut inner);
        let surprises = inner.stacks.surprises;
        if is_same_text {
            self.stacks.surprises.absorb(surprises, self.text, &self.stacks.scope.formula.atoms);
        }
        self.stacks.scope.expansion.depth -= 1;
        result
    }

    /// Reads all of its text as one formula or term.
    fn value(&mut self) -> Result<Value<'static>, ReadError> {
        self.splits_instances = false;
        self.read_tokens()?;
        self.complete(Span { start: self.previous.end, ..self.previous })?;
        Ok(self.stacks.pop().value.into_owned())
    }

    /// The whole number that a piece of the text stands for, if it stands for one.
    pub(super) fn whole_number(&mut self, piece: &str) -> Result<Option<i128>, ReadError> {
        let start = offset_in(self.text, piece);
        if piece.contains(';') || piece.trim().is_empty() {
            return Ok(None);
        }
        let span = Span::new(start + piece.len() - piece.trim_start().len(), start + piece.len());
        let value = self.expand(None, span, self.bindings.clone(), |inner| inner.value())?;
        let scope = &mut *self.stacks.scope;
        let is_duration = matches!(&value, Value::Name { text, .. } if crate::formula::parse_duration(text).is_some());
        let term = match scope.number(value) {
            Err(error) if is_duration => return Err(error.at(self.text, span.start as usize).into()),
            term => term.ok(),
        };
        Ok(term.and_then(|term| scope.constant(&term).filter(|number| number.is_int())?.numerator().try_into().ok()))
    }

    /// The indices of `first..last`, which is a piece of the text.
    pub(super) fn indices(&mut self, piece: &str) -> Result<RangeInclusive<i64>, ReadError> {
        let (at, (first, last)) = (offset_in(self.text, piece), piece.split_once("..").unwrap_or((piece, &piece[..0])));
        match [self.whole_number(first)?, self.whole_number(last)?]
            .map(|end| i64::from(i32::try_from(end?).ok()?).into())
        {
            [Some(first), Some(last)] => Ok(first..=last),
            _ => Err(self.error(
                Span::new(at, at),
                "expected a range of whole constants",
                "write one such as `1..4` or `0..N - 1`",
            )),
        }
    }

    /// The name of the element that `array[index]` means, if the word is an array.
    pub(super) fn element(&mut self, word: Span, index: Span) -> Result<Option<String>, ReadError> {
        let array = match self.binding(word.of(self.text)) {
            Some(Value::Name { text, .. }) => text.to_string(),
            _ => word.of(self.text).to_owned(),
        };
        let Some(&Definition::Array([first, last])) = self.stacks.scope.definitions.get(&array) else {
            return Ok(None);
        };
        let range = format!("`{}` has the indices {first}..{last}", shorten(&array));
        match self.whole_number(index.of(self.text).trim().trim_matches(['[', ']']))? {
            Some(index) if (first.into()..=last.into()).contains(&index) => Ok(Some(format!("{array}[{index}]"))),
            Some(outside) => Err(self.error(word, format!("the index {outside} is out of range"), range)),
            None => Err(self.error(word, "an index must be a whole constant", range)),
        }
    }

    /// The error for a word with brackets that is no array and no operator.
    pub(super) fn no_array(&self, word: Span, error: Diagnostic) -> Diagnostic {
        let arrays =
            self.stacks.scope.definitions.iter().filter(|(_, definition)| matches!(definition, Definition::Array(_)));
        error.suggesting(word.of(self.text), arrays.map(|(name, _)| &name[..]))
    }

    /// Where a formula that starts here must end: at `;`, or at what closes the bracket around it. It also says if that is `;`.
    pub(super) fn end_of_formula(&self, start: u32) -> Result<(u32, bool), ReadError> {
        let mut lexer = Lexer::within(self.text, Span { start, end: self.lexer.end() }, self.dialect.tokens);
        let bracket = self.stacks.innermost_bracket();
        let (mut depth, mut open_ifs, mut end) = (0, 0, start);
        while let Some(token) = lexer.next_token()? {
            let written = token.span.of(self.text);
            match (token.rule, written) {
                (Rule::separator, _) => break,
                (Rule::comment, _) => continue,
                (Rule::opening | Rule::closing, _) | (_, "{" | "}") => {
                    for (offset, byte) in (token.span.start..).zip(written.bytes()) {
                        depth += i32::from(b"({".contains(&byte)) - i32::from(b")}".contains(&byte));
                        if depth < 0 {
                            return Ok((if offset == token.span.start { end } else { offset }, false));
                        }
                    }
                }
                _ if depth > 0 || bracket.is_none() => {}
                (_, "if") => open_ifs += 1,
                (_, "else") if open_ifs > 0 => open_ifs -= 1,
                (_, ",") => return Ok((end, false)),
                (_, "then" | "else")
                    if open_ifs == 0 && matches!(bracket, Some(Bracket::Condition | Bracket::Then)) =>
                {
                    return Ok((end, false));
                }
                _ => {}
            }
            end = token.whole().end;
        }
        Ok((end, true))
    }

    /// Keeps the text up to `;` as the meaning of a name.
    pub(super) fn define_template(&mut self, name: Span, parameters: Vec<String>, body: Span) -> Fallible {
        let scope = &mut *self.stacks.scope;
        let text = scope.expansion.home.get_or_insert_with(|| self.text.into()).clone();
        let defined =
            scope.add_definition(name.of(self.text), Definition::Template(Template { parameters, text, body }));
        Ok(defined.map_err(|error| error.at(self.text, name.start as usize))?)
    }

    /// What the template of this name stands for with these arguments.
    pub(super) fn instantiate(
        &mut self,
        name: Span,
        arguments: Vec<(Value<'static>, Span)>,
    ) -> Result<Value<'static>, ReadError> {
        let key = (name.of(self.text).to_owned(), arguments.iter().map(|(value, _)| value.clone()).collect::<Vec<_>>());
        let Some(Definition::Template(Template { parameters, text, body })) =
            self.stacks.scope.definitions.get(&key.0).cloned()
        else {
            unreachable!("only a template's name opens its arguments")
        };
        let short = shorten(&key.0);
        if parameters.len() != arguments.len() {
            let message = format!("`{short}` is given {} arguments, and takes {}", arguments.len(), parameters.len());
            return Err(self.error(name, message, format!("write `{short}({})`", shorten(&parameters.join(", ")))));
        } else if let Some(known) = self.stacks.scope.expansion.uses.get(&key) {
            return Ok(known.clone());
        }
        self.spend(1, body.end - body.start, name)?;
        let (atoms, variables) = (self.stacks.scope.formula.atoms.len(), self.stacks.scope.undeclared.len());
        let doubts = self.stacks.scope.doubt_count();
        let value =
            self.expand(Some(&text), body, parameters.into_iter().zip(key.1.clone()).collect(), |inner| inner.value());
        let scope = &mut *self.stacks.scope;
        let value = value.map_err(|error| match error {
            ReadError::Invalid(mut cause) => {
                if let Some(at) =
                    cause.position.as_ref().filter(|_| !std::mem::replace(&mut scope.expansion.is_traced, true))
                {
                    cause.message += &format!(" (in `let {short}`, at line {}, column {})", at.line, at.column);
                }
                cause.at(self.text, name.start as usize).into()
            }
            stopped => stopped,
        })?;
        // What the body made of a new name is reported where the name was written.
        let is_new_atom =
            |span: &Span| scope.formula.atoms.find(span.of(self.text)).is_some_and(|atom| atom.index() >= atoms);
        self.stacks.surprises.bare_atoms.extend(arguments.iter().map(|&(_, span)| span).filter(is_new_atom));
        scope.undeclared.iter_mut().skip(variables).for_each(|(_, span)| *span = name);
        scope.forget_places_of_doubts(doubts, name);
        scope.expansion.uses.insert(key, value.clone());
        Ok(value)
    }

    /// Reads `i in 1..4: body` after the word at `span`, which is `forall`, `exists`, or `count` with its bracket.
    pub(super) fn quantifier(&mut self, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        let word = span.of(self.text);
        if word == "count" {
            self.take()?;
            self.stacks.open(Bracket::Round, span)?;
        }
        let (index, after) = (self.take()?.span.of(self.text), self.take()?.span.end as usize);
        let header = &self.text[after..self.lexer.end() as usize];
        let Some(colon) = header.find([':', ';']).filter(|&at| header[at..].starts_with(':')) else {
            return Err(self.error(span, "expected `:` after the range", format!("write `{word} i in 1..4: …`")));
        };
        let (indices, start) = (self.indices(&header[..colon])?, (after + colon + 1) as u32);
        let (end, ends_statement) = self.end_of_formula(start)?;
        let (body, count) = (Span { start, end }, (indices.end() + 1 - indices.start()).max(0) as u64);
        // A count has a case for each number, and each index adds to every case.
        self.spend(count, end - start + if word == "count" { 8 * count.min(1 << 20) as u32 } else { 0 }, span)?;
        self.lexer.seek(end);
        let has_instances =
            word == "forall" && ends_statement && count > 0 && self.stacks.is_empty() && self.splits_instances;
        let mut parts = Vec::new();
        for value in indices {
            let mut bindings = self.bindings.clone();
            bindings.push((index.to_owned(), self.stacks.scope.literal(value.into())));
            if has_instances && !matches!(self.heading, Heading::Definition(_)) {
                self.add_instances(value, span, body, bindings)?;
            } else {
                parts.push(self.expand(None, body, bindings, |inner| {
                    inner.splits_instances = false;
                    inner.read_tokens()?;
                    inner.complete(Span { start: end, end })?;
                    let phrase = inner.stacks.pop_requirement()?;
                    inner.stacks.surprises.excuse_past();
                    Ok(inner.stacks.scope.outline.get(phrase).node)
                })?);
            }
        }
        if count > 0 && parts.is_empty() {
            self.heading = Heading::None;
            return self.moved(Place::Start, body);
        }
        let scope = &mut *self.stacks.scope;
        let value = match word {
            "forall" => Value::Formula(scope.formula.conjunction(parts)),
            "exists" => Value::Formula(scope.formula.disjunction(parts)),
            _ => scope.count(&parts),
        };
        self.place = Place::BeforeOperand;
        self.operand(value, span.to(body))
    }

    /// A requirement that is a `forall` is one for each index, so that a conflict can name that.
    fn add_instances(&mut self, index: i64, quantifier: Span, body: Span, bindings: Bindings) -> Fallible {
        let instances = self.expand(None, body, bindings, |inner| {
            inner.read_tokens()?;
            inner.end_statement(Span { start: body.end, ..body })?;
            Ok(std::mem::take(&mut inner.said.requirements))
        })?;
        let name = if let Heading::Name(name) = self.heading { Some(name) } else { None };
        let stem = match name {
            Some(name) => name.of(self.text).to_owned(),
            None if self.stacks.scope.expansion.depth > 0 => String::new(),
            None => format!("line {}", self.line_of(quantifier)),
        };
        for mut stated in instances {
            stated.instance = Some(format!("{stem}[{index}]{}", stated.instance.unwrap_or_default()));
            stated.name = name.or(Some(quantifier));
            self.said.requirements.push(stated);
        }
        Ok(())
    }

    /// Places must be asked about in their order.
    pub(super) fn line_of(&mut self, span: Span) -> usize {
        let (offset, line) = self.counted;
        self.counted = (span.start, line + count_lines(&self.text[offset as usize..span.start as usize]));
        self.counted.1
    }
}
