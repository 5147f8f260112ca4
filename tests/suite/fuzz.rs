//! Mutates valid inputs. Whatever comes of it is read or refused with a sane position, and never panics.
//!
//! For a long run: `LFSAT_ROUNDS=1000 cargo test --release fuzz`.

use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;
use lfsat::{
    Arrival, Budget, Diagnostic, LogOptions, Options, ReadError, ReadOptions, Reason, Source, Specification, Syntax,
    Target, Tests, Verdict,
};

use crate::support::{read_as, rounds, spec};

const SEEDS: [&str; 25] = [
    "step 10 ms; let T = 1.5 s; let f(p, n) = p & X[n] Y !p; input a; assume fair: G(a -> Y b); G(f(a, 2) -> F[1..T] b); expect holds t: f(b, 0);",
    "var p[1..3]: bool; r: forall i in 1..3: i < 3 -> p[i + 1]; G(count(i in 1..2: p[i]) <= if exists j in 1..2: p[j] then 1 else 2)",
    "let Way = {l, r}; var w: Way; var on[Way], at[{u, d}]: 0..2; input on[l]; forall d in w: d != l -> w in Way & on[d] in 0..1",
    "specification s\nconst float k = 0.5\ninput int x\na = once[0:k s](x - 1 + y >= 2);\nout = always(rise(a) -> abs(x) < 3 until[1ms,2] not b)",
    "LTLSPEC NAME n := G (case a : 1; TRUE : x mod 2; esac = y xnor b)",
    "{\"time\": 0, \"a\": true, \"x\": 1.5}\n{\"time\": 0.1, \"b\": 1, \"é\": false}\n[\"a\"]\n",
    "time [ms],a,b,é,x\n0,1,0,0,2\n100,,1,1,-1e3\n100,0,0,1,nan\n",
    "a\nb\né\n",
    r#"<?xml version="1.0"?><log><trace><string key="concept:name" value="1"/><event><string key="concept:name" value="a&amp;é"/><int key="x" value="2"/><date key="time:timestamp" value="2024-03-01T10:00:00+01:00"/></event></trace></log>"#,
    "case,activity,x,timestamp\n1,a,1.5,13/02/2024 1:05 PM\n1,\"b\",,01/02/24\n",
    "Case ID;Event;Date;Time\n1;é;1.2.2024;10:00\n2;b;2024-01-01;9:00:01.5\n",
    "var m: {on, off}; var n: 0..3; let K = 2; let s = m = on; G(s -> wnext(n) = n + K) & F[<=K] abs(x - 1.5e-1) / 2 > min(x, -n) & m in {off}",
    "G[0,5](|x - y| <= 1/3 U[1,2] !x == 2)\nF[3] a0",
    "LTLSPEC (LAST V preReal(0.0, x) < x) -- c\n & persisted(2, p = q)",
    r#"{"requirements": [{"reqid": "r", "semantics": {"ftExpanded": "G (x > 1)", "component_name": "c"}}], "variables": [{"component_name": "c", "variable_name": "x", "dataType": "double", "idType": "", "assignment": "0.0 -> if pre y > 1 then y else -y"}]}"#,
    r#"{"tasks": ["a"], "constraints": [{"template": "AtMost1", "parameters": [["a"]]}]}"#,
    "bind a: x, y\nx: integer between 1 and 9\ny: u, v\nr: Chain Response[a P, {a, b}] |P.x > 1 or (A.y in (u)) |not same y |0,5,d",
    r#"{"runs": [{"steps": 3, "true": ["a"], "values": {"x": "1/3"}}], "values": [{"x": 1}]}"#,
    "safe: G(a -> F[1..3] \"b c\") && X[!] GFa; /* c */ r-2: □(é ↔ Y ¬b) // d\n",
    "NOT {x > 3} AND (a S b) THEN wX[2] last W 1 xor “q”",
    "activity a b\nbind a: x\nx: 1, 2\nChain Response[a b, c] |A.x > 1| |\nExactly2[c]\n",
    "[[\"a\"], [], [\"a\", \"\\u00e9\"]]",
    "{\"model\": {\"size\": 1, \"states\": [{\"a\": \"true\", \"b\": \"undef\"}]}}",
    "sep=;\nstep;a;\"é\"\n0;1;TRUE\n;;\n1;x;\n",
    "a,b\r\n1,0\r\n",
];
const PIECES: [&str; 33] = [
    "<",
    "&",
    "=",
    "-",
    "}",
    "0",
    "*",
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
    diagnostic.further().iter().for_each(assert_sane);
    assert!(!diagnostic.message.is_empty() && diagnostic.message.len() < 500);
    assert!(diagnostic.position.iter().all(|at| at.line >= 1 && at.column >= 1 && at.excerpt.chars().count() < 80));
}

#[test]
fn readers_never_panic() {
    let (traced, mut accepted) = (spec("a U b & é & x > 0"), 0);
    for seed in rounds(10_000) {
        let bytes = mutant(&mut Rng::with_seed(seed));
        if let Err(ReadError::Invalid(error)) = traced.read_trace(&bytes, &Budget::default()) {
            assert_sane(&error);
        }
        if let Err(ReadError::Invalid(error)) =
            lfsat::eval_log(&traced, &bytes[..], &LogOptions::default(), &Budget::default(), |_| {})
        {
            assert_sane(&error);
        }
        let source = [Source::Trace, Source::Log][seed as usize % 2];
        let each = |arrival| {
            if let Arrival::BadLine { error, .. } | Arrival::Warning(error) = arrival {
                assert_sane(&error);
            }
            ControlFlow::Continue(())
        };
        if let Err(ReadError::Invalid(error)) =
            traced.read_steps(&bytes[..], source, &LogOptions::default(), &Budget::default(), each)
        {
            assert_sane(&error);
        }
        use Syntax::*;
        for syntax in [Default, Spot, Black, Aalta, Declare, Ltlf2dfa, Mltl, Stl, Smv, Rtamt] {
            let mut options = ReadOptions::default();
            (options.syntax, options.ignore_conditions) = (Some(syntax), seed % 4 == 0);
            match Specification::read(&bytes, &options, &Budget::default()) {
                Ok(spec) => {
                    accepted += 1;
                    spec.warnings().iter().for_each(assert_sane);
                    for test in spec.expectations() {
                        let budget = Budget::default().with_timeout(Duration::from_millis(20));
                        if let Err(ReadError::Invalid(error)) =
                            Tests::new(&spec).run(test.index, &Options::default(), &budget)
                        {
                            assert_sane(&error);
                        }
                    }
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
