//! Values of variables, as tables and logs spell them.

use std::sync::Arc;

use crate::formula::{BadNumber, MAX_DIGITS, Sort, number_text, parse_number};
use crate::trace::Datum;

/// The value that is spelt so, or else the only one that is in another case or as another form of the number.
pub fn find_name<'a>(names: &'a [Arc<str>], text: &str) -> Option<&'a Arc<str>> {
    names.iter().find(|name| name[..] == *text).or_else(|| {
        let number = parse_number(text).ok();
        let mut alike = names.iter().filter(|name| {
            name.to_lowercase() == text.to_lowercase() || number.is_some() && parse_number(name).ok() == number
        });
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// The value of this sort, or what is wrong with the text.
pub fn read(text: &str, sort: &Sort) -> Result<Datum, String> {
    let (is_integer, range) = match sort {
        Sort::Enumeration(names) => {
            return find_name(names, text).cloned().map(Datum::Name).ok_or_else(|| "is not one of its values".into());
        }
        Sort::Number { is_integer, range } => (*is_integer, range),
    };
    // A comma is a decimal comma. With separators for thousands, the text is no number or no whole one.
    match (parse_number(&text.replace(',', ".")), range) {
        (Err(BadNumber::TooLong), _) => Err(format!("has more than {MAX_DIGITS} digits")),
        (Err(BadNumber::Malformed), _) => Err("is not a number".into()),
        (Ok(number), _) if is_integer && (!number.is_int() || may_be_thousands(text)) => {
            Err("is not plainly a whole number".into())
        }
        (Ok(number), Some([least, greatest])) if number < *least || number > *greatest => {
            Err(format!("is outside {}..{}", number_text(least), number_text(greatest)))
        }
        (Ok(number), _) => Ok(Datum::Number(number)),
    }
}

/// `1,000` is one in some countries and a thousand in others.
pub fn may_be_thousands(text: &str) -> bool {
    text.trim_start_matches('-')
        .split_once(',')
        .is_some_and(|(whole, rest)| (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3)
}
