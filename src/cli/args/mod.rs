//! The commands and their flags.

mod flags;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgGroup, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Options;
use crate::app::inputs::Source;
use crate::app::questions::{Destination, Question};
use crate::app::settings::Settings;
use crate::app::values::{DESTINATIONS, QUESTIONS};
pub use flags::Common;
use flags::WitnessFlags;
use flags::{LogFlags, ProofFlags, SearchFlags};
use values::one_of;
pub use values::{Format, Shard};

/// A satisfiability checker for LTLf and Declare
#[derive(Parser)]
#[command(
    name = "lfsat",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  lfsat check -w -f 'G(request -> X grant) & F request'
  lfsat explain requirements.ltlf

Exit codes: 0 decided, 1 --expect not met, a test failed or lint found something, 2 bad input, 3 unknown."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Most runs are over in a millisecond, so only the chosen command's flags are built.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Is there a trace that satisfies it? SAT, UNSAT or UNKNOWN
    #[command(after_help = "\
Examples:
  lfsat check --witness formula.ltlf
  lfsat check --timeout 5 --format csv models/ > results.csv
  printf 'F a\\nG X a\\n' | lfsat check --lines")]
    Check(BatchArgs),
    /// Does every trace satisfy it? HOLDS, or FAILS with a counterexample
    #[command(after_help = "Example:\n  lfsat valid -f 'G F a <-> F G a'")]
    Valid(BatchArgs),
    /// Does every trace of the first input satisfy the second?
    #[command(override_usage = "lfsat implies [OPTIONS] <A> <B>")]
    #[command(after_help = "Example:\n  lfsat implies design.ltlf -f 'G(request -> F grant)'")]
    Implies(ProvableArgs),
    /// Do the same traces satisfy both inputs?
    #[command(override_usage = "lfsat equiv [OPTIONS] <A> <B>")]
    #[command(after_help = "Example:\n  lfsat equiv -f 'X G a' -f 'G X a'")]
    Equiv(ProvableArgs),
    /// Can a controller keep the rules, whatever the inputs do? REALIZABLE, or UNREALIZABLE with a play
    #[command(after_help = "Example:\n  lfsat realizable -f 'input hot, wet; G(hot -> fan); G(wet -> !fan)'")]
    Realizable(GameArgs),
    /// Show a minimal set of requirements that conflict
    #[command(override_usage = "lfsat explain [OPTIONS] [INPUT]")]
    #[command(after_help = "Example:\n  lfsat explain --all -f 'safe: G !a; F a; X a'")]
    Explain(ExplainArgs),
    /// Find conflicts, rules that no controller can keep, and rules that are needless or can never apply
    #[command(override_usage = "lfsat lint [OPTIONS] [INPUT]")]
    #[command(after_help = "Example:\n  lfsat lint --timeout 60 process.decl")]
    Lint(LintArgs),
    /// Ask each `expect` of the inputs, as a test runner would
    #[command(after_help = "Example:\n  lfsat test --format junit specs/ > results.xml")]
    Test(TestArgs),
    /// Write what is wrong, the tests and the file itself as one HTML page for a reviewer
    #[command(override_usage = "lfsat report [OPTIONS] [INPUT]")]
    #[command(after_help = "Example:\n  lfsat report --timeout 60 requirements.ltlf > report.html")]
    Report(ReportArgs),
    /// Does a given trace, or each case of a log, satisfy it? HOLDS, or FAILS with the requirements broken
    #[command(override_usage = "lfsat eval [OPTIONS] <--trace <FILE>|--log <FILE>> [INPUT]")]
    #[command(
        after_help = "Examples:\n  lfsat eval requirements.ltlf --trace run.csv\n  lfsat eval process.decl --log events.xes.gz"
    )]
    Eval(EvalArgs),
    /// Judge a run step by step as it comes: satisfied, holds, pending or violated
    #[command(override_usage = "lfsat monitor [OPTIONS] <INPUT>")]
    #[command(
        after_help = "Examples:\n  rig | lfsat monitor --stop requirements.ltlf\n  lfsat monitor process.decl --log events.csv --next --format json"
    )]
    Monitor(MonitorArgs),
    /// Does a certificate prove the answer? VALID, or INVALID with its line
    #[command(override_usage = "lfsat verify [OPTIONS] <INPUT> <CERTIFICATE>")]
    #[command(
        after_help = "Example:\n  lfsat check rules.ltlf --certificate rules.cert\n  lfsat verify rules.ltlf rules.cert"
    )]
    Verify(VerifyArgs),
    /// Draw the normal-form transition system, as DOT
    #[command(override_usage = "lfsat graph [OPTIONS] [INPUT]")]
    #[command(after_help = "Example:\n  lfsat graph -f 'G(a U b)' | dot -Tsvg > graph.svg")]
    Graph(GraphArgs),
    /// Write the formula for another tool
    #[command(override_usage = "lfsat convert [OPTIONS] --to <TARGET> [INPUT]")]
    #[command(after_help = "Example:\n  lfsat convert process.decl --to black")]
    Convert(ConvertArgs),
    /// Print a script that completes lfsat's arguments in a shell
    #[command(after_help = "Example:\n  lfsat completions bash > ~/.local/share/bash-completion/completions/lfsat")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    #[command(after_help = "Example:\n  lfsat man | man -l -")]
    Man {
        /// Print the page of this command instead
        command: Option<String>,
    },
}

#[derive(Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub witness: WitnessFlags,
    #[command(flatten)]
    pub search: SearchFlags,
}

impl QuestionArgs {
    pub fn settings(&self) -> Settings {
        let search = Options { shortest: self.witness.shortest, ..self.search.options() };
        Settings { search, ..self.common.settings() }
    }
}

#[derive(Args)]
#[command(
    mut_arg("inputs", |arg| arg.hide(false).help("Files, directories, or - for standard input (the default)")),
    mut_arg("formula", |arg| arg.help("A formula to use as an input; may be repeated"))
)]
pub struct BatchArgs {
    /// Check each non-empty line alone, and answer as lines arrive
    #[arg(long)]
    pub lines: bool,
    /// Take only every Nth input, starting with the Kth (from 1)
    #[arg(long, value_name = "K/N", value_parser = values::shard)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub question: QuestionArgs,
    #[command(flatten)]
    pub proof: ProofFlags,
}

#[derive(Args)]
#[command(
        mut_arg("witness", |arg| arg.help("In a batch too, show each fault with its play")),
        mut_arg("shortest", |arg| arg.hide(true)),
        mut_arg("max_length", |arg| arg.hide(true))
    )]
pub struct GameArgs {
    #[command(flatten)]
    pub batch: BatchArgs,
}

#[derive(Args)]
pub struct ProvableArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    #[command(flatten)]
    pub proof: ProofFlags,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// The command whose answer the certificate proves; implies and equiv take two inputs
    #[arg(long = "as", value_name = "COMMAND", default_value = "check", value_parser = one_of(QUESTIONS))]
    pub asserted: Question,
    /// Take only these requirements, counted from 0, as in a conflict that explain gave
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "asserted")]
    pub only: Vec<usize>,
    /// Count only traces of at most N steps
    #[arg(long, value_name = "N")]
    pub max_length: Option<std::num::NonZeroUsize>,
    /// Also write each question to this folder, for another SAT solver to find unsatisfiable
    #[arg(long, value_name = "FOLDER")]
    pub dimacs: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct ExplainArgs {
    /// Show every minimal set, each as it is found
    #[arg(long)]
    pub all: bool,
    /// Show a conflict with the fewest requirements
    #[arg(long, conflicts_with = "all")]
    pub smallest: bool,
    /// Also show a minimal set of requirements whose removal ends all conflicts; with --all, every one
    #[arg(long)]
    pub fixes: bool,
    #[command(flatten)]
    pub question: QuestionArgs,
    #[command(flatten)]
    pub proof: ProofFlags,
}

#[derive(Args)]
pub struct LintArgs {
    /// Let cautions count for the exit code, as findings do
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub question: QuestionArgs,
}

#[derive(Args)]
#[command(mut_arg("inputs", |arg| arg.hide(false).help("Files, directories, or - for standard input (the default)")))]
pub struct TestArgs {
    /// Ask only the tests of this name; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub only: Vec<String>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
pub struct ReportArgs {
    /// Write the page to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
#[command(group = ArgGroup::new("judged").args(["trace", "log"]).required(true))]
pub struct EvalArgs {
    /// The trace: JSON, JSON Lines, CSV with a column for each atom, or an event's name a line; - for standard input
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// An event log, of which every case is judged: XES, or CSV or JSON with an entry for each event; - for standard input
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    #[command(flatten)]
    pub columns: LogFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(mut_arg("timeout", |arg| arg.help("Give up on one step after this long; fractions are allowed")))]
pub struct MonitorArgs {
    /// Read the steps from this file, and not from standard input; it has any form that eval reads
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Likewise for an event log, in which each case is followed on its own
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    pub log: Option<PathBuf>,
    /// Also say what may come next without a violation
    #[arg(long)]
    pub next: bool,
    /// End at the first violation
    #[arg(long)]
    pub stop: bool,
    #[command(flatten)]
    pub columns: LogFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct GraphArgs {
    /// Draw at most this many states
    #[arg(long, value_name = "N", default_value = "100")]
    pub max_states: std::num::NonZeroUsize,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// What to write
    #[arg(long, value_name = "TARGET", value_parser = one_of(DESTINATIONS))]
    pub to: Destination,
    /// For smtlib, the most steps that a trace may have
    #[arg(long, value_name = "N")]
    pub max_length: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    pub common: Common,
}

/// The command, and its inputs in the order given. Exits on bad arguments, or for help.
pub fn parse(arguments: &[OsString]) -> (Command, Vec<Source>) {
    let mut cli = Cli::command();
    let matches = cli.try_get_matches_from_mut(arguments).unwrap_or_else(|error| exit_with(&error, arguments));
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (name, flags) = matches.subcommand().expect("a command is required");
    if matches!(command, Command::Completions { .. } | Command::Man { .. }) {
        return (command, Vec::new());
    }
    if name != "test" && flags.get_one::<Format>("format") == Some(&Format::Junit) {
        super::messages::complain("`--format junit` is for `lfsat test`");
        super::Status::BadInput.exit();
    }
    let mut sources = sources(flags);
    if sources.is_empty() {
        if std::io::IsTerminal::is_terminal(&std::io::stdin()) {
            let _ = cli.find_subcommand_mut(name).expect("it was just matched").print_help();
            super::Status::BadInput.exit();
        }
        sources.push(Source::Stdin);
    }
    (command, sources)
}

fn sources(flags: &ArgMatches) -> Vec<Source> {
    let indices = |id| flags.indices_of(id).into_iter().flatten();
    let paths = flags.get_many::<PathBuf>("inputs").into_iter().flatten().map(|path| Source::named(path));
    let texts = flags.get_many::<String>("formula").into_iter().flatten();
    let is_alone = indices("formula").count() == 1;
    let formulas = texts
        .zip(1..)
        .map(|(text, number)| Source::Formula { text: text.clone(), number: (!is_alone).then_some(number) });
    let mut all: Vec<(usize, Source)> = indices("inputs").zip(paths).chain(indices("formula").zip(formulas)).collect();
    all.sort_by_key(|&(index, _)| index);
    all.into_iter().map(|(_, source)| source).collect()
}

/// Adds to clap's errors one for an input given without a command.
fn exit_with(error: &clap::Error, arguments: &[OsString]) -> ! {
    let arguments: Vec<String> =
        arguments.iter().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
    let first = arguments.first().map_or("", String::as_str);
    let is_word = first.chars().all(char::is_alphabetic);
    let is_mistyped_command = is_word && error.get(ContextKind::SuggestedSubcommand).is_some();
    let lacks_command = matches!(error.kind(), ErrorKind::InvalidSubcommand | ErrorKind::UnknownArgument)
        && Cli::command().find_subcommand(first).is_none()
        && first != "help";
    if !lacks_command || is_mistyped_command {
        error.exit();
    }
    let is_plain = |argument: &str| argument.chars().all(|c| c.is_alphanumeric() || "-_./=,".contains(c));
    let quoted =
        arguments.iter().map(|argument| if is_plain(argument) { argument.clone() } else { format!("'{argument}'") });
    let flag = if is_plain(first) || std::path::Path::new(first).exists() { "" } else { "-f " };
    let suggestion = quoted.collect::<Vec<_>>().join(" ");
    super::messages::complain(&format!(
        "a command comes first\n  try `lfsat check {flag}{suggestion}`, or `lfsat --help` for the other commands"
    ));
    super::Status::BadInput.exit()
}
