//! Logs as a table with a row for each event. Cases may be interleaved, so all of it is held.

use std::io::Read;

use csv::{Reader, StringRecord};
use rustc_hash::FxHashMap;

use super::LogOptions;
use super::cases::{Cases, Event};
use super::names::Field;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::read::decode;
use crate::read::table::{DELIMITERS, Numbers, ROWS_ABOVE, check_quotes, filled, rows, start_of};
use crate::read::time::{self, DateOrder, Instant, TimeUnit, Timestamp};

const MAX_MIB: usize = 2048;

/// The usual headings, the likeliest first, in lower case and without punctuation.
pub const CASES: &[&str] =
    &["caseconceptname", "caseid", "case", "casename", "casekey", "traceid", "trace", "processinstanceid"];
pub const ACTIVITIES: &[&str] =
    &["conceptname", "activity", "activityname", "eventname", "event", "task", "taskname", "action"];
pub const TIMESTAMPS: &[&str] = &[
    "timetimestamp",
    "timestamp",
    "completetimestamp",
    "completetime",
    "endtimestamp",
    "endtime",
    "eventtime",
    "datetime",
    "time",
    "date",
    "starttimestamp",
    "starttime",
];

struct Table<'a> {
    heading: StringRecord,
    rows: Reader<&'a [u8]>,
    delimiter: u8,
    case: usize,
    activity: usize,
    /// One column, or a date and a time of day.
    timestamp: Vec<usize>,
}

type Case = (String, Vec<Event>);

pub fn read(input: impl Read, options: &LogOptions, cases: &mut Cases) -> Result<(), ReadError> {
    let text = decode::load_text(input, "log", MAX_MIB, &mut cases.warnings, cases.budget)?;
    let mut all = gather(find_table(&text, options, &mut cases.warnings)?, &text, options, cases)?;
    cases.date_order = date_order(&all, cases.has_time_windows())?;
    for (name, events) in &mut all {
        cases.add(name, events)?;
    }
    cases.expect_reordering();
    Ok(())
}

pub fn bare(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn column(heading: &StringRecord, chosen: Option<&str>, usual: &[&str]) -> Option<usize> {
    let like = |name: &str| heading.iter().position(|cell| bare(cell) == name);
    match chosen {
        Some(name) => heading.iter().position(|cell| cell.trim() == name).or_else(|| like(&bare(name))),
        None => usual.iter().find_map(|name| like(name)),
    }
}

/// Whether the row has the usual headings of both a case and an activity.
pub fn is_heading(row: &StringRecord) -> bool {
    [CASES, ACTIVITIES].iter().all(|usual| column(row, None, usual).is_some())
}

fn find_table<'a>(
    text: &'a str,
    options: &LogOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table<'a>, Diagnostic> {
    let needed = |row: &StringRecord| {
        [
            column(row, options.case_column.as_deref(), CASES),
            column(row, options.activity_column.as_deref(), ACTIVITIES),
        ]
    };
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        let early = rows(text, delimiter).into_records().map_while(Result::ok).take(ROWS_ABOVE + 1);
        early.enumerate().map(move |(index, row)| (delimiter, index, row))
    });
    let rank = |(_, index, row): &(u8, usize, StringRecord)| {
        (needed(row).iter().flatten().count(), std::cmp::Reverse(*index), row.len())
    };
    let (delimiter, index, heading) = candidates.max_by_key(rank).ok_or_else(|| Diagnostic::new("the log is empty"))?;
    let at_heading = |diagnostic: Diagnostic| diagnostic.at(text, start_of(&heading, text));
    let lacking = |what: &str, chosen: &Option<String>| {
        let message = chosen.as_ref().map_or_else(
            || format!("no column has a usual heading for the {what}"),
            |name| format!("no column is headed `{}`", shorten(name)),
        );
        at_heading(
            Diagnostic::new(message)
                .with_hint(format!("a log is XES, or CSV in which `--{what}-column NAME` says which it is")),
        )
    };
    let [case, activity] = needed(&heading);
    let case = case.ok_or_else(|| lacking("case", &options.case_column))?;
    let activity = activity.ok_or_else(|| lacking("activity", &options.activity_column))?;
    let timestamp = match column(&heading, options.timestamp_column.as_deref(), TIMESTAMPS) {
        _ if options.ignore_timestamps => Vec::new(),
        Some(time) if bare(&heading[time]) == "time" && options.timestamp_column.is_none() => {
            column(&heading, None, &["date"]).into_iter().chain([time]).collect()
        }
        Some(time) => vec![time],
        None if options.timestamp_column.is_some() => return Err(lacking("timestamp", &options.timestamp_column)),
        None => {
            let first_row =
                rows(text, delimiter).into_records().map_while(Result::ok).nth(index + 1).unwrap_or_default();
            warnings.push(at_heading(no_time_column(&heading, &first_row)));
            Vec::new()
        }
    };
    let mut rows = rows(text, delimiter);
    let above: Vec<StringRecord> = rows.records().map_while(Result::ok).take(index + 1).collect();
    if let Some(title) =
        above[..index].iter().find(|row| filled(row).next().is_some_and(|cell| !cell.starts_with("sep=")))
    {
        warnings.push(Diagnostic::new("the rows above the header are passed over").at(text, start_of(title, text)));
    }
    Ok(Table { heading, rows, delimiter, case, activity, timestamp })
}

/// Names the columns that look like times, by their heading or their first cell.
fn no_time_column(heading: &StringRecord, first_row: &StringRecord) -> Diagnostic {
    let is_likely = |&(index, name): &(usize, &str)| {
        let (cell, name) = (first_row.get(index).unwrap_or_default().trim(), name.trim().to_lowercase());
        ["time", "date", "created", "zeit", "datum"].iter().any(|word| name.contains(word))
            || name.ends_with("_at")
            || name == "ts"
            || name == "when"
            || time::number(cell).is_none() && Timestamp::parse(cell, TimeUnit::Seconds).is_some()
    };
    let likely: Vec<String> = heading
        .iter()
        .enumerate()
        .filter(is_likely)
        .take(5)
        .map(|(_, name)| format!("`{}`", shorten(name.trim())))
        .collect();
    let rest = if likely.is_empty() {
        "since no column has a usual heading for the time".into()
    } else {
        format!("and not by {}", likely.join(" or "))
    };
    Diagnostic::new(format!("events are taken in the file's order, {rest}"))
        .with_hint("pass `--timestamp-column NAME`, or `--ignore-timestamps`")
}

/// What the timestamps mean that are bare numbers.
fn time_unit(table: &Table, body: &str, options: &LogOptions, cases: &mut Cases) -> Result<TimeUnit, Diagnostic> {
    let [column] = table.timestamp[..] else { return Ok(TimeUnit::Seconds) };
    if let Some(stated) = options.time_unit.or(TimeUnit::in_heading(&table.heading[column])) {
        return Ok(stated);
    }
    let (mut rows, mut row, mut numbers, mut has_dates) =
        (rows(body, table.delimiter), StringRecord::new(), Vec::new(), false);
    while rows.read_record(&mut row).unwrap_or(false) {
        match row.get(column).unwrap_or_default().trim() {
            cell if time::number(cell).is_some() => numbers.push(cell.to_owned()),
            cell => has_dates |= !cell.is_empty(),
        }
    }
    cases.accept(TimeUnit::suggested_by(numbers.iter()), has_dates)
}

/// The cases, in order of first appearance.
fn gather(mut table: Table, text: &str, options: &LogOptions, cases: &mut Cases) -> Result<Vec<Case>, ReadError> {
    let fields = table.heading.iter().map(|cell| cases.names.field(cell)).enumerate();
    let fields: Vec<(usize, Field)> = fields.filter(|(_, field)| field.is_read()).collect();
    let body = &text[table.rows.position().byte() as usize..];
    let unit = time_unit(&table, body, options, cases)?;
    let numeric: Vec<usize> =
        fields.iter().filter(|&&(_, field)| cases.is_number(field)).map(|&(index, _)| index).collect();
    let mut numbers = Numbers::survey(body, table.delimiter, &numeric);
    let used =
        fields.iter().map(|&(index, _)| index).chain([table.case, table.activity]).chain(table.timestamp.clone());
    let (used, heading): (Vec<usize>, _) = (used.collect(), &table.heading);
    if let Some(&twice) =
        used.iter().find(|&&index| filled(heading).filter(|cell| *cell == heading[index].trim()).count() > 1)
    {
        let message = format!("two columns are headed `{}`", shorten(heading[twice].trim()));
        return Err(Diagnostic::new(message).at(text, start_of(heading, text)).into());
    }
    let (mut all, mut places, mut row) =
        (Vec::<Case>::new(), FxHashMap::<String, usize>::default(), StringRecord::new());
    while table.rows.read_record(&mut row).map_err(|error| Diagnostic::new(format!("bad CSV: {error}")))? {
        cases.budget.check_at(table.rows.position().record() as usize)?;
        let start = start_of(&row, text);
        let at = |diagnostic: Diagnostic| diagnostic.at(text, start);
        check_quotes(&text[start..table.rows.position().byte() as usize], table.delimiter).map_err(at)?;
        if filled(&row).next().is_none() {
            continue;
        } else if used.iter().any(|&index| index >= row.len())
            || row.iter().skip(heading.len()).any(|cell| !cell.trim().is_empty())
        {
            return Err(at(Diagnostic::new(format!(
                "this row has {} cells and the header has {}",
                row.len(),
                heading.len()
            )))
            .into());
        }
        let name = row[table.case].trim();
        if name.is_empty() {
            return Err(
                at(Diagnostic::new("this event belongs to no case").with_hint("name the case in every row")).into()
            );
        } else if row == *heading {
            return Err(at(Diagnostic::new("the header is repeated here").with_hint("delete this row")).into());
        }
        let mut event = cases.blank_event();
        cases.set_activity(&mut event, &row[table.activity]);
        for &(index, field) in &fields {
            cases.set(&mut event, field, &numbers.cell(&row, index, text)?);
        }
        event
            .set_time(&table.timestamp.iter().map(|&index| row[index].trim()).collect::<Vec<_>>().join(" "), unit)
            .map_err(at)?;
        let place = places.get(name).copied().unwrap_or(all.len());
        if place == all.len() {
            places.insert(name.into(), place);
            all.push((name.into(), Vec::new()));
        }
        all[place].1.push(event);
    }
    cases.warnings.extend(numbers.warning);
    Ok(all)
}

/// The order that makes a date of every timestamp. Where both do, the choice must not matter.
fn date_order(all: &[Case], has_time_windows: bool) -> Result<DateOrder, Diagnostic> {
    let instants = |events: &[Event], order| {
        events.iter().filter_map(|event| event.time).map(|time| time.instant(order)).collect::<Vec<_>>()
    };
    let fits = |order| all.iter().all(|(_, events)| !instants(events, order).contains(&None));
    let differs = |(_, events): &&Case| {
        let [one, other] = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| {
            let mut sorted: Vec<_> = instants(events, order).into_iter().flatten().zip(0..).collect();
            sorted.sort_unstable();
            let since_start = |&(instant, place): &(_, usize)| {
                (place, has_time_windows.then(|| Instant::seconds_since(instant, sorted[0].0)))
            };
            sorted.iter().map(since_start).collect::<Vec<_>>()
        });
        one != other
    };
    let refusal = |message: String| Err(Diagnostic::new(message).with_hint("write dates as `2024-03-31`"));
    match (fits(DateOrder::DayFirst), fits(DateOrder::MonthFirst)) {
        (true, false) => Ok(DateOrder::DayFirst),
        (false, true) => Ok(DateOrder::MonthFirst),
        (false, false) => refusal("some dates have the day first, and others the month".into()),
        (true, true) => match all.iter().find(differs) {
            Some((name, _)) => refusal(format!(
                "no date shows whether the day or the month comes first, which matters to case `{}`",
                shorten(name)
            )),
            None => Ok(DateOrder::DayFirst),
        },
    }
}
