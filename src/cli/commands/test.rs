//! `test`.

use anyhow::{Result, ensure};

use super::{ensure_expectable, ensure_stdin_once};
use crate::app::inputs::{Job, Source};
use crate::app::json;
use crate::app::questions::name_of;
use crate::app::settings::Settings;
use crate::cli::args::{Format, TestArgs};
use crate::cli::interrupt;
use crate::cli::output::Output;
use crate::cli::output::test_results::{Tally, junit_suite, junit_unread};
use crate::cli::status::Status;

pub fn test(TestArgs { only, common: flags, search }: TestArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure!(
        matches!(flags.format, Format::Text | Format::Json | Format::Junit),
        "tests are written as text, json or junit"
    );
    ensure_stdin_once(&sources)?;
    let settings = Settings { search: search.options(), ..flags.settings() };
    let jobs: Vec<Job> = sources.into_iter().flat_map(Source::into_jobs).collect();
    let (mut output, mut tally, mut suites, mut names) =
        (Output::new(&flags), Tally::default(), String::new(), Vec::new());
    let has_several = jobs.len() > 1;
    for job in jobs {
        let job = job.load(settings.max_bytes());
        if interrupt::is_requested() {
            break;
        }
        interrupt::set_busy(true);
        let (read, spec) = settings.read(&job);
        let Some(spec) = spec else {
            let cause = read.error.as_ref().map_or("stopped while reading".into(), |note| note.diagnostic.to_string());
            suites += &junit_unread(&job.name, &cause);
            if flags.format == Format::Json {
                output.print(&read)
            } else {
                output.note(&read)
            }
            continue;
        };
        output.note(&read);
        names.extend(spec.expectations().map(|test| name_of(&test)));
        let mut all = Vec::new();
        settings.run_tests(&spec, &only, &job, |tested| {
            let label = if has_several { format!("{}: {}", job.name, tested.name) } else { tested.name.clone() };
            tally.count(&tested);
            output.note(&tested.report);
            match flags.format {
                Format::Json => output.send(&json::test(&tested, &spec, flags.form())),
                Format::Junit => all.push(tested),
                _ => output.send(tested.text(&label, &spec).as_bytes()),
            }
        });
        suites += &junit_suite(&job.name, &all, &spec);
    }
    match flags.format {
        Format::Junit => output.send(
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n{suites}</testsuites>\n").as_bytes(),
        ),
        Format::Text if tally.total() > 0 => output.send(tally.text().as_bytes()),
        _ => {}
    }
    let status = output.finish();
    if status <= Status::Unknown {
        let missing = only.iter().find(|name| !names.contains(name));
        ensure!(missing.is_none(), "there is no test named `{}`", crate::printable(missing.map_or("", String::as_str)));
        ensure!(
            tally.total() > 0 || status == Status::Unknown,
            "there is no test; write one such as `expect sat works: F done;`"
        );
    }
    Ok(if tally.mismatches > 0 { status.max(Status::Unwelcome) } else { status })
}
