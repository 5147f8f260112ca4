//! Truth values, numbers and names, as traces and logs spell them.

use std::borrow::Cow;
use std::sync::Arc;

use crate::formula::{BadNumber, INFINITY, MAX_DIGITS, Rational, Sort, number_text, parse_number};
use crate::trace::Datum;

pub fn truth(cell: &str) -> Option<bool> {
    let is_one_of = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if cell == "0" {
        Some(false)
    } else if is_one_of(&["1", "true", "t", "yes", "y", "x", "on", "wahr", "vrai", "vero", "verdadero"]) {
        Some(true)
    } else if is_one_of(&["", "false", "f", "no", "n", "off", "falsch", "faux", "falso"]) {
        Some(false)
    } else {
        // A number format may have made `1.00` or `0,0` of it.
        let (whole, fraction) = cell.split_once(['.', ','])?;
        (matches!(whole, "0" | "1") && fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0'))
            .then_some(whole == "1")
    }
}

/// The value that is spelt so, or else the only one that is in another case, or another form of the number or truth value.
pub fn find_name<'a>(names: &'a [Arc<str>], text: &str) -> Option<&'a Arc<str>> {
    names.iter().find(|name| name[..] == *text).or_else(|| {
        let (number, truth) = (parse_number(text).ok(), truth(text).filter(|_| !text.is_empty()));
        let mut alike = names.iter().filter(|name| {
            name.to_lowercase() == text.to_lowercase()
                || number.is_some() && parse_number(name).ok() == number
                || truth.is_some() && name.to_lowercase().parse().ok() == truth
        });
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// A name without what a heading adds to it: capitals, spaces between its words, and a unit in brackets.
pub fn bare_name(heading: &str) -> String {
    let unit = heading.strip_suffix([']', ')']).and_then(|rest| rest.rsplit_once(['[', '(']));
    let is_unit = |(name, unit): &(&str, &str)| !name.is_empty() && !unit.bytes().all(|byte| byte.is_ascii_digit());
    let name = unit.filter(is_unit).map_or(heading, |(name, _)| name);
    let is_gap = |&(at, c): &(usize, char)| at > 0 && matches!(c, ' ' | '_' | '-');
    name.char_indices().filter(|place| !is_gap(place)).flat_map(|(_, c)| c.to_lowercase()).collect()
}

/// The value of this sort, or what is wrong with the text.
pub fn read(text: &str, sort: &Sort) -> Result<Datum, String> {
    let (is_integer, range) = match sort {
        Sort::Enumeration(names) => {
            return find_name(names, text).cloned().map(Datum::Name).ok_or_else(|| "is not one of its values".into());
        }
        Sort::Number { is_integer, range } => (*is_integer, range),
    };
    match (number(text), range) {
        (Err(BadNumber::TooLong), _) => Err(format!("has more than {MAX_DIGITS} digits")),
        (Err(BadNumber::Malformed), _) => Err("is not a number".into()),
        (Ok(number), _) if is_integer && (!number.is_int() || may_be_thousands(text, ',')) => {
            Err("is not plainly a whole number".into())
        }
        (Ok(number), Some([least, greatest])) if number < *least || number > *greatest => {
            Err(format!("is outside {}..{}", number_text(least), number_text(greatest)))
        }
        (Ok(number), _) => Ok(Datum::Number(number)),
    }
}

/// Reads `2.5`, `2,5`, `1,250.25`, `1.250,25`, `1 250` and `INF`. A lone point or comma is the decimal mark.
pub fn number(text: &str) -> Result<Rational, BadNumber> {
    parse_number(text).or_else(|fault| {
        let (sign, digits) = text.split_at(text.len() - unsigned(text).len());
        if ["inf", "infinity"].iter().any(|word| digits.eq_ignore_ascii_case(word)) {
            return parse_number(&format!("{sign}{INFINITY}"));
        }
        let (whole, fraction) = digits.rsplit_once(decimal_mark(digits).unwrap_or(',')).unwrap_or((digits, ""));
        let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '’', '\u{202f}']).collect();
        let is_grouped = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !is_grouped {
            Err(fault)
        } else {
            parse_number(&format!("{sign}{}.{fraction}", groups.concat()))
        }
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+', '−']).unwrap_or(text)
}

/// `1,000` and `1.000` are one in some countries and a thousand in others.
pub fn may_be_thousands(text: &str, mark: char) -> bool {
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    unsigned(text).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && are_digits(whole)
            && are_digits(rest)
    })
}

/// The decimal mark of whoever wrote this number, if it shows.
fn decimal_mark(text: &str) -> Option<char> {
    let last = text.chars().rfind(|c| matches!(c, '.' | ','))?;
    match text.matches(last).count() {
        1 => (!may_be_thousands(text, last)).then_some(last),
        _ => Some(if last == '.' { ',' } else { '.' }),
    }
}

/// The decimal marks that the numbers of one column show.
#[derive(Clone, Copy, Default)]
pub struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    pub fn observe(&mut self, cell: &str) {
        match decimal_mark(cell) {
            Some('.') if !self.point => self.point = number(cell).is_ok(),
            Some(',') if !self.comma => self.comma = number(cell).is_ok(),
            _ => {}
        }
    }

    /// The cell without its mark, if the rest of the column shows that the mark separates thousands.
    pub fn settle<'c>(self, cell: &'c str) -> Result<Cow<'c, str>, &'static str> {
        let marks = [('.', self.point, self.comma), (',', self.comma, self.point)];
        match marks.into_iter().find(|&(mark, _, is_other_shown)| is_other_shown && may_be_thousands(cell, mark)) {
            Some((_, true, _)) => {
                Err("may mean thousands, since the column has both decimal points and decimal commas")
            }
            Some((mark, ..)) => Ok(Cow::Owned(cell.replace(mark, ""))),
            None => Ok(Cow::Borrowed(cell)),
        }
    }
}
