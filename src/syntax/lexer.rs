//! Runs the pest grammar over a text, a window at a time, so that its token queue stays small.

use std::collections::VecDeque;

use pest::Parser;

use super::{Flaw, Span, mistakes};

const WINDOW: usize = 8 * 1024;
/// A name such as `a-b-c:` reads as this many tokens at most when its colon is cut off.
const MOST_PIECES: usize = 256;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
struct Grammar;

#[derive(Clone, Copy)]
pub struct Token {
    pub rule: Rule,
    pub span: Span,
    /// The `bounds` or `label` that follows a word.
    pub suffix: Option<(Rule, Span)>,
}

impl Token {
    pub fn whole(self) -> Span {
        self.suffix.map_or(self.span, |(_, suffix)| self.span.to(suffix))
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    /// The grammar's rule for the dialect.
    entry: Rule,
    offset: usize,
    tokens: VecDeque<Token>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, entry: Rule) -> Self {
        Self { text, entry, offset: 0, tokens: VecDeque::new() }
    }

    /// Reads only this part of the text.
    pub fn within(text: &'a str, part: Span, entry: Rule) -> Self {
        Self { offset: part.start as usize, ..Self::new(&text[..part.end as usize], entry) }
    }

    #[inline]
    pub fn put_back(&mut self, token: Token) {
        self.tokens.push_front(token);
    }

    /// Lets a part of the last token come next, as tokens of its own.
    pub fn put_back_text(&mut self, part: Span) {
        let tokens: Vec<Token> = Lexer::within(self.text, part, self.entry).well_formed().collect();
        tokens.into_iter().rev().for_each(|token| self.put_back(token));
    }

    /// Goes on from this offset.
    pub fn seek(&mut self, offset: u32) {
        self.offset = offset as usize;
        self.tokens.clear();
    }

    /// The next token; none at the end of the text.
    #[inline]
    pub fn next_token(&mut self) -> Result<Option<Token>, Flaw> {
        if self.tokens.is_empty() && !self.refill() {
            return mistakes::stray_character(self.text, self.offset).map_or(Ok(None), Err);
        }
        Ok(self.tokens.pop_front())
    }

    /// The token that follows after `skipped` others. Comments do not count.
    pub fn peek(&mut self, mut skipped: usize) -> Option<Token> {
        for index in 0.. {
            if index == self.tokens.len() && !self.refill() {
                break;
            }
            match self.tokens[index] {
                Token { rule: Rule::comment, .. } => {}
                token if skipped == 0 => return Some(token),
                _ => skipped -= 1,
            }
        }
        None
    }

    /// The tokens up to the end of the text, or to the first character that starts none.
    pub fn well_formed(mut self) -> impl Iterator<Item = Token> {
        std::iter::from_fn(move || self.next_token().ok()?)
    }

    /// Whether there was another token.
    fn refill(&mut self) -> bool {
        let (mut window, known) = (WINDOW, self.tokens.len());
        loop {
            let mut end = self.text.len().min(self.offset + window);
            while !self.text.is_char_boundary(end) {
                end -= 1;
            }
            self.scan(end);
            if end < self.text.len() {
                self.drop_cut_tokens(known);
            }
            match self.tokens.back() {
                Some(last) if self.tokens.len() > known => {
                    self.offset = last.whole().end as usize;
                    return true;
                }
                _ if end < self.text.len() => window *= 2,
                _ => return false,
            }
        }
    }

    /// The window may have cut its last token short or into pieces, as `<`, `-` of `<->`. No space lies between those.
    fn drop_cut_tokens(&mut self, known: usize) {
        for dropped in 1.. {
            let Some(last) = (self.tokens.len() > known).then(|| self.tokens.pop_back()).flatten() else { return };
            let is_bracket = matches!(last.rule, Rule::opening | Rule::closing | Rule::separator);
            let touches = self.tokens.back().is_some_and(|before| before.whole().end == last.span.start);
            if is_bracket || !touches || dropped == MOST_PIECES {
                return;
            }
        }
    }

    fn scan(&mut self, end: usize) {
        let pairs = Grammar::parse(self.entry, &self.text[self.offset..end]).expect("it matches even nothing");
        let mut start = 0;
        for event in pairs.tokens() {
            match event {
                pest::Token::Start { pos, .. } => start = pos.pos(),
                pest::Token::End { rule, pos } => {
                    let span = Span::new(self.offset + start, self.offset + pos.pos());
                    self.push(rule, span);
                }
            }
        }
    }

    #[inline]
    fn push(&mut self, rule: Rule, span: Span) {
        let rule = match (rule, self.tokens.back_mut()) {
            (Rule::bounds | Rule::label, Some(word)) => {
                word.suffix = Some((rule, span));
                return;
            }
            (Rule::punctuation, _) => match self.text.as_bytes()[span.start as usize] {
                b'(' => Rule::opening,
                b')' => Rule::closing,
                b';' => Rule::separator,
                _ => Rule::symbol,
            },
            (Rule::colon, _) => Rule::symbol,
            (Rule::dashed_comment, _) => Rule::comment,
            (Rule::smv_word, _) => Rule::word,
            _ => rule,
        };
        self.tokens.push_back(Token { rule, span, suffix: None });
    }
}
