//! The tables in `tests/cases`, and how the dialects read words.

use lfsat::{Engine, Options, Syntax};

use crate::support::{are_equivalent, bounded, engine_alone, read_as, spec, witness_length};

fn rows(table: &str) -> impl Iterator<Item = [&str; 3]> {
    table.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>().try_into().unwrap())
}

#[test]
fn semantics() {
    for [formula, verdict, shortest] in rows(include_str!("../cases/semantics.tsv")) {
        let expected = (verdict == "sat").then(|| shortest.parse().unwrap());
        let alone = [Engine::Auto, Engine::Nf, Engine::Dfs].map(engine_alone);
        for mut options in alone.into_iter().chain([Options::default(), bounded(engine_alone(Engine::Bmc), 12)]) {
            options.shortest = true;
            assert_eq!(witness_length(&spec(formula), &options), expected, "{formula} with {options:?}");
        }
    }
}

#[test]
fn syntax() {
    let tables = [include_str!("../cases/syntax.tsv"), include_str!("../cases/spellings.tsv")];
    for [syntax, input, means] in tables.into_iter().flat_map(rows) {
        let syntax = match syntax {
            "default" => Syntax::Default,
            "spot" => Syntax::Spot,
            "black" => Syntax::Black,
            "aalta" => Syntax::Aalta,
            "mltl" => Syntax::Mltl,
            "stl" => Syntax::Stl,
            "smv" => Syntax::Smv,
            "ltlf2dfa" => Syntax::Ltlf2dfa,
            other => panic!("unknown syntax {other}"),
        };
        match read_as(syntax, input) {
            Ok(read) => assert!(means != "error" && are_equivalent(&read, &spec(means)), "{input} should mean {means}"),
            Err(error) => assert_eq!(means, "error", "{input}: {error}"),
        }
    }
}

#[test]
fn requirements_keep_their_text_name_and_line() {
    let listed = |text| {
        spec(text).requirements().map(|r| format!("{} {:?} {} {}", r.index, r.name, r.line, r.text)).collect::<Vec<_>>()
    };
    assert_eq!(listed("((a) & (G(b & c)))\n& (F a | (b))"), ["0 None 1 a", "1 None 1 G(b & c)", "2 None 2 F a | (b)"]);
    assert_eq!(listed("a & b -> c"), ["0 None 1 a & b -> c"]);
    assert_eq!(listed("a & a"), ["0 None 1 a", "1 None 1 a"]);
    assert_eq!(listed("a & b;"), ["0 None 1 a & b"]);
    assert_eq!(
        listed("# c\nG:\n a & b;;\n\"x y\": c; REQ-1.2 : d"),
        ["0 Some(\"G\") 2 a & b", "1 Some(\"x y\") 4 c", "2 Some(\"REQ-1.2\") 4 d"]
    );
}

#[test]
fn no_token_is_split_where_the_lexer_window_ends() {
    let text = "req-1: F[1..2] a.b <-> \"c d\" && /* x */ ((é)) || X_w true; // y";
    let expected = spec(text);
    for padding in 8100..8200 {
        let padded = spec(&format!("{}{text}", " ".repeat(padding)));
        assert!(
            padded.requirements().eq(expected.requirements()) && are_equivalent(&padded, &expected),
            "padding {padding}"
        );
    }
    assert_eq!(spec(&format!("/*{0}*/ {0}", "a".repeat(50_000))).atoms().map(str::len).collect::<Vec<_>>(), [50_000]);
}
