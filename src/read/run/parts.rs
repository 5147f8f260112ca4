//! Finds the columns that give the case, the activity and the time.

use super::TimeUnit;
use super::options::Reading;
use super::time::words_of;

/// The usual headings, the likeliest first, in lower case and without punctuation.
const CASES: &[&str] =
    &["caseconceptname", "caseid", "case", "casename", "casekey", "traceid", "trace", "processinstanceid"];
const ACTIVITIES: &[&str] =
    &["conceptname", "activity", "activityname", "eventname", "event", "task", "taskname", "action"];
const TIMESTAMPS: &[&str] = &[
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

/// The words of which the heading of a time is made, besides its unit. `time left` is no time.
const TIME_WORDS: &[&str] = &[
    "t",
    "ts",
    "time",
    "timestamp",
    "stamp",
    "seconds",
    "date",
    "datetime",
    "elapsed",
    "utc",
    "local",
    "created",
    "recorded",
    "logged",
    "at",
    "in",
    "step",
    "tick",
];
/// These may stand beside those, to say whose time it is.
const CLOCK_WORDS: &[&str] =
    &["sim", "simulation", "sample", "log", "wall", "clock", "ros", "unix", "epoch", "mission", "boot", "since"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Case,
    Activity,
    Time,
    /// The day of a time that has none.
    Date,
}

/// The place of each among some names.
#[derive(Clone, Copy, Default)]
pub struct Parts {
    pub case: Option<usize>,
    pub activity: Option<usize>,
    pub time: Option<usize>,
    pub date: Option<usize>,
}

fn bare(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether it is headed like a time, as `t`, `Time (s)` and `TimeUS` are.
fn is_time(heading: &str) -> bool {
    let mut words = words_of(heading);
    if TimeUnit::in_heading(heading).is_some() {
        words.pop();
    }
    let is_among = |known: &[&str], word: &String| known.contains(&word.as_str());
    TIME_WORDS.contains(&bare(heading).as_str())
        || words.iter().any(|word| is_among(TIME_WORDS, word))
            && words.iter().all(|word| is_among(TIME_WORDS, word) || is_among(CLOCK_WORDS, word))
}

/// Whether a column of times has the numbers of steps.
pub fn counts_steps(heading: &str) -> bool {
    ["step", "tick"].iter().any(|word| heading.to_lowercase().contains(word))
}

/// Whether a column that was not taken for the time is worth naming as one that might be.
pub fn may_be_time(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    ["time", "date", "created", "zeit", "datum", "clock", "stamp"].iter().any(|word| heading.contains(word))
        || heading.ends_with("_at")
        || ["t", "ts", "when"].contains(&heading.as_str())
}

impl Parts {
    /// A flag's choice comes first. In a trace, a name that `is_own` to the specification is then no usual heading.
    pub fn among(names: &[&str], reading: Reading, is_own: impl Fn(&str) -> bool) -> Self {
        let options = reading.options;
        let bare_names: Vec<String> = names.iter().map(|name| bare(name)).collect();
        let is_free = |index: &usize| reading.is_log() || !is_own(names[*index]);
        let headed = |name: &&str| (0..names.len()).filter(|&index| bare_names[index] == *name).find(is_free);
        let usual = |usual: &[&str]| usual.iter().find_map(headed);
        let chosen = |chosen: &String| {
            let exact = names.iter().position(|name| name == chosen);
            exact.or_else(|| bare_names.iter().position(|name| *name == bare(chosen)))
        };
        let like_a_time = || {
            let times = (0..names.len()).filter(|&index| is_time(names[index])).filter(is_free);
            times.min_by_key(|&index| (counts_steps(names[index]), bare_names[index] == "date"))
        };
        let time = match &options.timestamp_column {
            _ if options.ignore_timestamps => None,
            Some(name) => chosen(name),
            None if !reading.is_log() => like_a_time().or_else(|| usual(TIMESTAMPS)),
            None if reading.measures_time() => usual(TIMESTAMPS).or_else(like_a_time),
            None => usual(TIMESTAMPS),
        };
        let may_lack_day = options.timestamp_column.is_none() && time.is_some_and(|index| bare_names[index] == "time");
        Self {
            case: options.case_column.as_ref().map_or_else(|| usual(CASES), chosen),
            activity: options.activity_column.as_ref().map_or_else(|| usual(ACTIVITIES), chosen),
            time,
            date: if may_lack_day { usual(&["date"]) } else { None },
        }
    }

    pub fn are_of_log(self) -> bool {
        self.case.is_some() && self.activity.is_some()
    }

    pub fn at(self, index: usize) -> Option<Part> {
        let parts = [
            (self.case, Part::Case),
            (self.activity, Part::Activity),
            (self.time, Part::Time),
            (self.date, Part::Date),
        ];
        parts.into_iter().find(|(place, _)| *place == Some(index)).map(|(_, part)| part)
    }
}
