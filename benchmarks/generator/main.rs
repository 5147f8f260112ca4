//! Generates benchmarks from a seed.

mod families;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Parser;
use families::{FAMILIES, Family};
use lfsat::{Budget, Engine, Options, Shortcuts, Specification, Verdict};

#[derive(Parser)]
enum Command {
    /// Print one instance of a family
    One {
        #[arg(value_parser = FAMILIES.iter().map(|family| family.name).collect::<Vec<_>>())]
        family: String,
        #[arg(value_parser = clap::value_parser!(u32).range(2..))]
        size: u32,
        #[arg(default_value_t = 0)]
        seed: u64,
    },
    /// Write a sample of every family into DIRECTORY/sat and DIRECTORY/unsat
    Sample {
        directory: PathBuf,
        #[arg(default_value_t = 0)]
        seed: u64,
    },
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::One { family, size, seed } => {
            print!("{}", Family::named(&family).context("no such family")?.generate(size as usize, seed));
            Ok(())
        }
        Command::Sample { directory, seed } => write_sample(&directory, seed),
    }
}

fn write_sample(directory: &Path, seed: u64) -> Result<()> {
    for family in FAMILIES {
        for &size in family.sample {
            let text = family.generate(size, seed);
            let satisfiable = family.satisfiable.map_or_else(|| cross_check(&text), Ok)?;
            let folder = directory.join(if satisfiable { "sat" } else { "unsat" });
            std::fs::create_dir_all(&folder)?;
            std::fs::write(folder.join(format!("{}-{size:02}.{}", family.name, family.extension)), text)?;
        }
    }
    Ok(())
}

/// The verdict on which the whole pipeline and the depth-first search alone agree.
fn cross_check(text: &str) -> Result<bool> {
    let spec: Specification = text.parse()?;
    let mut alone = Options::default();
    (alone.engine, alone.shortcuts) = (Engine::Dfs, Shortcuts::NONE);
    match [Options::default(), alone].map(|options| lfsat::check(&spec, &options, &Budget::default()).verdict) {
        [Verdict::Sat(_), Verdict::Sat(_)] => Ok(true),
        [Verdict::Unsat, Verdict::Unsat] => Ok(false),
        _ => bail!("the engines disagree on\n{text}"),
    }
}
