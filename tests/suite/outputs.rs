//! What lfsat writes harms no file, and is what its format allows.

use std::fs;

use crate::support::command::{among, folder, run, run_in};

#[test]
fn no_output_replaces_a_specification() {
    let files =
        [("a.ltlf", "a & !a"), ("b.ltlf", "b"), ("notes", "G(a -> F b)"), ("old.cert", "lfsat-certificate 1\n")];
    among(&files, "check --certificate b.ltlf a.ltlf").is("", "looks like a specification");
    among(&files, "report -o notes a.ltlf").is("", "looks like a specification");
    among(&files, "explain --with b.ltlf --certificate b.ltlf a.ltlf").is("", "would replace an input");
    among(&files, "check --certificate old.cert a.ltlf").is("UNSAT", "");
}

#[test]
fn a_read_only_file_is_kept() {
    let folder = folder(&[("page.html", "kept")]);
    let page = folder.path().join("page.html");
    let mut mode = page.metadata().unwrap().permissions();
    mode.set_readonly(true);
    fs::set_permissions(&page, mode).unwrap();
    run_in(folder.path(), &["report", "-o", "page.html", "-f", "a"], b"").is("", "read-only");
    assert_eq!(fs::read_to_string(&page).unwrap(), "kept");
}

#[test]
fn a_formula_that_names_a_file_gets_a_warning() {
    among(&[("a.ltlf", "false")], "check -f a.ltlf").is("SAT", "leave out `-f`");
}

#[test]
fn vcd_has_distinct_names_and_standard_types() {
    let dump = run(&["check", "--format", "vcd"], r#"var m: {on, off}; "a b" & a_b & m = off"#).stdout;
    assert!(
        dump.contains(" a_b_2 ") && dump.contains(" a_b ") && dump.contains("0=off") && !dump.contains("string"),
        "{dump}"
    );
}

#[test]
fn the_report_leads_with_what_is_wrong() {
    assert!(run(&["report"], "G(a -> b); G(a -> !b)").stdout.contains("verdict faults"));
    assert!(run(&["report"], "F a").stdout.contains("verdict sat"));
}
