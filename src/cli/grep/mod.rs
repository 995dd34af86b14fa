//! `slpcpm grep`.

mod args;
mod globs;
mod printer;

use std::io::Write;

use anyhow::{Result, bail};
pub use args::GrepArgs;
use printer::Printer;

use super::messages::{self, Reported};
use super::output::{Output, OutputWriter};
use crate::files::Input;
use crate::grep::{Distinct, Haystack, Listed};
use crate::tasks::grep::Options;
use crate::tasks::{self, Source};

/// Ends the search once `-q` has found a line.
#[derive(Debug, thiserror::Error)]
#[error("a line is selected")]
struct Answered;

/// Prints what is asked of one sample, and says whether any of its lines is selected.
fn report(
    haystack: Haystack,
    printer: &mut Printer,
    distinct: &mut Distinct,
    out: &mut OutputWriter,
) -> Result<bool> {
    let args = printer.args;
    printer.begin(&haystack);
    if args.quiet || args.files_with_matches || args.files_without_match {
        let has_selected = haystack.has_selected()?;
        if !args.quiet && has_selected == args.files_with_matches {
            printer.name(out)?;
        }
        return Ok(has_selected);
    }
    if args.count {
        let count = haystack.count()?;
        printer.count(out, count)?;
        return Ok(count > 0);
    }
    let Listed { selected, has_binary_match, .. } = match args.distinct {
        true => haystack.tally(distinct)?,
        false => haystack.lines(|line| Ok(printer.line(out, line)?))?,
    };
    if printer.end(has_binary_match) {
        out.flush()?;
        messages::note(&printer.sample, "binary file matches");
    }
    Ok(selected > 0 || has_binary_match)
}

pub fn run(args: GrepArgs, input: Input) -> Result<bool> {
    let (patterns, paths) = args.patterns_and_paths(&input)?;
    let grep = args.options().build(&patterns)?;
    if args.selects_nothing(&patterns) && !args.files_without_match {
        return Ok(false);
    }
    let mut printer = Printer::new(&args, &grep);
    let mut distinct = Distinct::default();
    let mut stdout = Output::stdout();
    let mut has_selected = false;
    let mut has_failed = false;
    let sources: Vec<_> = paths.iter().map(Source::from).collect();
    let options =
        Options { input, globs: args.globs.0.clone(), refuses_stdout: args.prints_lines() };
    let walked = tasks::grep::run(&grep, &sources, &options, |haystack| {
        // After an error in one input, the others are still searched.
        match stdout.with(|out| Ok((|| report(haystack?, &mut printer, &mut distinct, out))()))? {
            Ok(true) if args.quiet => bail!(Answered),
            Ok(found) => has_selected |= found,
            Err(error) => {
                stdout.with(|out| Ok(out.flush()?))?;
                if !args.no_messages {
                    messages::note("error", error);
                }
                has_failed = true;
            }
        }
        Ok(())
    });
    match walked {
        Err(error) if error.is::<Answered>() => return Ok(true),
        walked => walked?,
    }
    if args.distinct {
        stdout.with(|out| Ok(printer.distinct(out, &distinct)?))?;
    }
    Output::finish([stdout])?;
    if has_failed {
        bail!(Reported);
    }
    Ok(has_selected)
}
