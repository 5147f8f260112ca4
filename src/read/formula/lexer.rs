//! Runs the pest grammar over a text, a window at a time, so that its token queue stays small.

use pest::Parser;

use crate::diagnostic::Diagnostic;
use crate::specification::Span;

const WINDOW: usize = 8 * 1024;

#[derive(pest_derive::Parser)]
#[grammar = "read/formula/grammar.pest"]
struct Grammar;

#[derive(Clone, Copy)]
pub struct Token {
    pub rule: Rule,
    pub span: Span,
    /// The `bounds` or `label` that follows a word.
    pub suffix: Option<(Rule, Span)>,
}

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    tokens: Vec<Token>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, tokens: Vec::new() }
    }

    /// The next tokens; none at the end of the text.
    pub fn next_tokens(&mut self) -> Result<&[Token], Diagnostic> {
        let mut window = WINDOW;
        loop {
            let mut end = self.text.len().min(self.offset + window);
            while !self.text.is_char_boundary(end) {
                end -= 1;
            }
            self.scan(end);
            if end < self.text.len() {
                // The window may have cut the last token short.
                self.tokens.pop();
            }
            match self.tokens.last() {
                Some(last) => {
                    self.offset = last.suffix.map_or(last.span, |(_, span)| span).end as usize;
                    return Ok(&self.tokens);
                }
                None if end < self.text.len() => window *= 2,
                None => return self.stray_character().map_or(Ok(&[]), Err),
            }
        }
    }

    fn scan(&mut self, end: usize) {
        self.tokens.clear();
        let pairs = Grammar::parse(Rule::tokens, &self.text[self.offset..end]).expect("`tokens` matches even nothing");
        let mut start = 0;
        for event in pairs.tokens() {
            match event {
                pest::Token::Start { pos, .. } => start = pos.pos(),
                pest::Token::End { rule, pos } => {
                    let span = Span::new(self.offset + start, self.offset + pos.pos());
                    match (rule, self.tokens.last_mut()) {
                        (Rule::bounds | Rule::label, Some(word)) => word.suffix = Some((rule, span)),
                        _ => self.tokens.push(Token { rule, span, suffix: None }),
                    }
                }
            }
        }
    }

    fn stray_character(&self) -> Option<Diagnostic> {
        let rest = self.text[self.offset..].trim_start();
        let stray = rest.chars().next()?;
        let (message, hint) = match stray {
            '"' | '“' | '”' | '„' => ("this quote is never closed".into(), "close it on the same line"),
            '/' if rest.starts_with("/*") => ("this comment is never closed".into(), "end it with `*/`"),
            _ if stray.is_control() => (format!("unexpected character U+{:04X}", u32::from(stray)), "remove it"),
            _ => (format!("unexpected `{stray}`"), hint_for(stray)),
        };
        Some(Diagnostic::new(message).with_hint(hint).at(self.text, self.text.len() - rest.len()))
    }
}

fn hint_for(stray: char) -> &'static str {
    match stray {
        '<' | '>' | '=' | '+' | '*' | '≤' | '≥' | '≠' => {
            "atoms are true or false, so put a comparison in double quotes, as in `\"x > 3\"`; the arrows are `->` and `<->`"
        }
        '-' | '–' | '—' | '−' => "implication is `->` and negation `!`; a name with a hyphen needs double quotes",
        '[' | ']' => "group with `(` and `)`; bounds look like `X[3]` and `F[1..3]`; Declare needs `--syntax declare`",
        '\'' | '‘' | '’' | '`' => "quote an atom with double quotes",
        ',' => "join formulas with `&`, or separate requirements with `;`",
        ':' => "a requirement's name is one word or quoted text, as in `safe: G !crash;`",
        _ => "an atom with this character needs double quotes",
    }
}

/// Where the text first marks a next as strong, as only Spot's syntax needs to.
pub fn find_strong_mark(text: &str) -> Option<Span> {
    if !text.contains(']') {
        return None;
    }
    let mut lexer = Lexer::new(text);
    loop {
        let tokens = lexer.next_tokens().ok().filter(|tokens| !tokens.is_empty())?;
        let is_marked =
            |token: &&Token| matches!(token.suffix, Some((Rule::bounds, span)) if span.of(text).contains('!'));
        if let Some(token) = tokens.iter().find(is_marked) {
            return Some(token.span);
        }
    }
}
