//! Mutates valid inputs. Whatever comes of it is read or refused with a sane position, and never panics.
//!
//! For a long run: `LFSAT_ROUNDS=1000 cargo test --release fuzz`.

use std::time::Duration;

use fastrand::Rng;
use lfsat::{Budget, Diagnostic, Options, ReadError, ReadOptions, Reason, Specification, Syntax, Target, Verdict};

use crate::support::{read_as, rounds, spec};

const SEEDS: [&str; 7] = [
    "safe: G(a -> F[1..3] \"b c\") && X[!] GFa; /* c */ r-2: □(é ↔ Y ¬b) // d\n",
    "NOT {x > 3} AND (a S b) THEN wX[2] last W 1 xor “q”",
    "activity a b\nbind a: x\nx: 1, 2\nChain Response[a b, c] |A.x > 1| |\nExactly2[c]\n",
    "[[\"a\"], [], [\"a\", \"\\u00e9\"]]",
    "{\"model\": {\"size\": 1, \"states\": [{\"a\": \"true\", \"b\": \"undef\"}]}}",
    "sep=;\nstep;a;\"é\"\n0;1;TRUE\n;;\n1;x;\n",
    "a,b\r\n1,0\r\n",
];
const PIECES: [&str; 26] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "\"",
    "“",
    ";",
    ":",
    ",",
    "|",
    "\n",
    "\r",
    "X",
    "F",
    "U",
    "!",
    "..",
    "é",
    "\u{301}",
    "\u{FEFF}",
    "\0",
    "9",
    "99999999999999999999",
    "/*",
    " ",
];

fn mutant(rng: &mut Rng) -> Vec<u8> {
    let mut bytes = SEEDS[rng.usize(..SEEDS.len())].as_bytes().to_vec();
    for _ in 0..rng.usize(1..5) {
        let start = rng.usize(..=bytes.len());
        let longest = [0, 1, 4, 60][rng.usize(..4)];
        let end = bytes.len().min(start + rng.usize(..=longest));
        let other = SEEDS[rng.usize(..SEEDS.len())].as_bytes();
        let replacement = match rng.u8(..6) {
            0 => vec![rng.u8(..)],
            1 => other[rng.usize(..other.len())..].iter().copied().take(rng.usize(..12)).collect(),
            2 | 3 => Vec::new(),
            _ => PIECES[rng.usize(..PIECES.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn assert_sane(diagnostic: &Diagnostic) {
    assert!(!diagnostic.message.is_empty() && diagnostic.message.len() < 500);
    assert!(diagnostic.position.iter().all(|at| at.line >= 1 && at.column >= 1 && at.excerpt.chars().count() < 80));
}

#[test]
fn readers_never_panic() {
    let (traced, mut accepted) = (spec("a U b & é"), 0);
    for seed in rounds(10_000) {
        let bytes = mutant(&mut Rng::with_seed(seed));
        if let Err(ReadError::Invalid(error)) = traced.read_trace(&bytes, &Budget::default()) {
            assert_sane(&error);
        }
        for syntax in [Syntax::Default, Syntax::Spot, Syntax::Black, Syntax::Aalta, Syntax::Declare] {
            let mut options = ReadOptions::default();
            (options.syntax, options.ignore_conditions) = (Some(syntax), true);
            match Specification::read(&bytes, &options, &Budget::default()) {
                Ok(spec) => {
                    accepted += 1;
                    spec.warnings().iter().for_each(assert_sane);
                    assert!(spec.requirements().all(|requirement| !requirement.text.is_empty()), "seed {seed}");
                    let budget = Budget::default().with_timeout(Duration::from_millis(50));
                    assert_ne!(
                        lfsat::check(&spec, &Options::default(), &budget).verdict,
                        Verdict::Unknown(Reason::BadWitness)
                    );
                    if let Ok(printed) = lfsat::convert(&spec, Target::Default, &Budget::default()) {
                        let printed = String::from_utf8(printed).unwrap();
                        assert!(read_as(Syntax::Default, &printed).is_ok(), "seed {seed}: {printed}");
                    }
                }
                Err(ReadError::Invalid(error)) => assert_sane(&error),
                Err(other) => panic!("{other}"),
            }
        }
    }
    assert!(accepted > 500);
}
