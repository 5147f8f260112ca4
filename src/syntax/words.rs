//! Telling atoms from operators that are written without spaces, as in `GFa`.

use super::dialect::{Dialect, Meaning, Splitting};

const GLUING: [char; 3] = ['F', 'G', 'X'];

/// How many letters at the start of `word` are operators of their own, ahead of its last part.
pub fn glued_operators(word: &str, dialect: &Dialect) -> usize {
    let rest = word.trim_start_matches(GLUING);
    let run = word.len() - rest.len();
    if run == 0 {
        return 0;
    }
    // The last letter of the run may itself begin a reserved word, as in `False` and `X_w`.
    let ends_in_reserved_word = dialect.meaning(&word[run - 1..]).is_some();
    match dialect.splitting {
        Splitting::Eager if ends_in_reserved_word || rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
            run - 1
        }
        Splitting::Eager => run,
        Splitting::Cautious if rest.is_empty() => run - 1,
        Splitting::Cautious if run >= 2 && is_short_atom(rest) => run,
        Splitting::Cautious | Splitting::Never => 0,
    }
}

/// One lower-case letter and any digits, as in `p` and `a12`.
pub fn is_short_atom(word: &str) -> bool {
    let mut letters = word.chars();
    letters.next().is_some_and(char::is_lowercase) && letters.all(|c| c.is_ascii_digit())
}

/// The text of a quoted atom, with each backslash standing for the character after it.
pub fn unescape(text: &str) -> String {
    let mut letters = text.chars();
    std::iter::from_fn(|| letters.next().map(|c| if c == '\\' { letters.next().unwrap_or(c) } else { c })).collect()
}

/// Whether the dialect reads `name`, unquoted, as that one atom. Only ASCII words are vouched for.
pub fn is_bare_atom(name: &str, dialect: &Dialect) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && dialect.meaning(name).is_none()
        && glued_operators(name, dialect) == 0
}

/// The ways to read an atom as prefix operators and a shorter atom.
pub fn other_readings<'a>(name: &'a str, dialect: &'a Dialect) -> impl Iterator<Item = (&'a str, &'a str)> {
    let splits = (1..name.len().min(4)).filter_map(|at| name.split_at_checked(at));
    splits.filter(|(head, _)| {
        head.trim_start_matches(GLUING).is_empty() || matches!(dialect.meaning(head), Some(Meaning::Prefix(_)))
    })
}
