//! The page that `lfsat report` writes.

use lfsat::{Budget, Options, Realizability};

use crate::support::command::run;
use crate::support::spec;

const HEATER: &str = "\
# Written for the <first> prototype.
input cold, hot, key;
let calm = !cold & !hot;
assume G !(cold & hot);
warms: G(cold -> F[1..3] heater);   # soon
cools: G(hot -> !heater);
warns: G(alarm -> hot);
lights: G(key <-> lamp);
expect holds quiet: G(calm -> !alarm);
";

fn page(text: &str) -> String {
    run(&["report"], text).stdout
}

#[track_caller]
fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = page.split_once(start).unwrap_or_else(|| panic!("no {start} in {page}"));
    rest.split_once(end).map_or(rest, |(part, _)| part)
}

fn banner(page: &str) -> &str {
    between(page, "<div class=\"verdict ", "</b>")
}

fn sound() -> String {
    HEATER.replace("F[1..3] heater", "F[1..3](heater | hot)")
}

#[test]
fn the_banner_says_first_what_is_wrong() {
    assert_eq!(banner(&page(&sound())), "sat\"><b>Nothing wrong was found.");
    assert!(page(&sound()).contains("A controller exists."));
    assert_eq!(banner(&page(&format!("{} expect holds F heater;", sound()))), "faults grave\"><b>1 test failed.");
    assert_eq!(banner(&page(HEATER)), "faults grave\"><b>No controller exists. 1 finding.");
    let open = page("var x, y: real; input x; root: G(y * y = x)");
    assert_eq!(banner(&open), "unknown\"><b>Whether a controller exists was not decided.");
    assert!(between(&open, "<h2>Not decided</h2>", "<h2>").contains("can keep root"));
}

#[test]
fn failures_come_before_passes_and_show_their_formulas() {
    let page = page(&format!("{} expect holds rings: G(hot -> alarm);", sound()));
    let [failed, passed] = ["<h2>Failed tests</h2>", "<h2>Tests</h2>"];
    assert!(page.find(failed).unwrap() < page.find(passed).unwrap());
    assert!(between(&page, failed, "<h2>").contains("G(hot -&gt; alarm)"));
    assert!(between(&page, passed, "<h2>").contains("G(calm -&gt; !alarm)"));
}

#[test]
fn the_file_is_shown_as_written_and_each_link_leads_somewhere() {
    let page = page(HEATER);
    let listing = between(&page, "<ol class=\"listing\">\n", "</ol>");
    let outside_tags: String =
        listing.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    assert_eq!(outside_tags.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"), HEATER);
    let targets: Vec<&str> = page.split("href=\"#").skip(1).filter_map(|link| link.split('"').next()).collect();
    assert!(!targets.is_empty() && targets.iter().all(|id| page.contains(&format!("id=\"{id}\""))));
}

#[test]
fn a_timeline_marks_the_fault_and_folds_the_other_names_away() {
    let page = page("input a, b; G(a -> wX c); G(b -> d); b; expect holds: G(c -> Y a);");
    let test = between(&page, "<h2>Failed tests</h2>", "<h2>");
    let (shown, folded) = test.split_once("<details>").unwrap();
    assert!(shown.contains("<th>a</th>") && shown.contains("<th>c</th>") && !shown.contains("<th>d</th>"));
    assert!(shown.contains("<td class=\"on fault\">") && folded.contains("<th>d</th>"));
}

#[test]
fn the_table_of_outputs_agrees_with_realizable() {
    let (text, mut answers) = (sound(), Vec::new());
    let page = page(&text);
    for output in ["heater", "alarm", "lamp"] {
        let cells = between(&page, &format!("<tr><td><code>{output}</code></td>"), "</tr>");
        for (cell, sign) in cells.split("</td>").zip(["!", ""]) {
            let idle = spec(&format!("{text} G {sign}{output};"));
            let verdict = lfsat::realizable(&idle, &Options::default(), &Budget::default()).verdict;
            let is_allowed = matches!(verdict, Realizability::Realizable);
            assert_eq!(cell.ends_with("yes</b>"), is_allowed, "{output}: {cell}");
            answers.push(is_allowed);
        }
    }
    assert_eq!(answers, [false, false, true, false, false, false]);
}
