//! Files as people save them give the same result as the clean file.

use lfsat::{Budget, ReadOptions, Specification};

use crate::support::command::run;

const CLEAN: &str = "sûr: G !\"café crème\";\nF \"café crème\";\n";

fn read(bytes: &[u8]) -> Specification {
    Specification::read(bytes, &ReadOptions::default(), &Budget::default()).unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let retyped = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\u{A0}"),
        text.replace('é', "e\u{301}"),
    ];
    let wide =
        [text, &marked].into_iter().flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    let windows_1252 = text.chars().map(|c| c as u8).collect();
    retyped.map(String::into_bytes).into_iter().chain(wide).chain([marked.clone().into_bytes(), windows_1252]).collect()
}

#[test]
fn every_form_reads_as_the_clean_text() {
    let clean = read(CLEAN.as_bytes());
    for bytes in saved_forms(CLEAN) {
        assert!(read(&bytes).requirements().eq(clean.requirements()), "{bytes:?}");
    }
    assert!(read(CLEAN.replace("\"c", "“c").replace("e\"", "e”").as_bytes()).atoms().eq(clean.atoms()));
}

#[test]
fn only_a_guessed_code_page_is_warned_about() {
    let warned: Vec<usize> = saved_forms(CLEAN).iter().map(|bytes| read(bytes).warnings().len()).collect();
    assert_eq!(warned, [0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
}

#[test]
fn every_form_splits_into_the_same_lines() {
    for bytes in saved_forms("F é\n\n# note\né & !é\n") {
        let run = run(&["check", "--lines", "--format", "json"], &bytes);
        assert_eq!(run.column("input"), ["<stdin>:1", "<stdin>:4"], "{bytes:?}");
        assert_eq!(run.column("result"), ["sat", "unsat"]);
    }
}
