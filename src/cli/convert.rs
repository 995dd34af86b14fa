//! `slpcpm import` and `slpcpm export`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::choices::{GRAMMARS, of};
use super::compress::write_archive;
use super::output::{ClosedPipe, Output};
use crate::files::{Input, names};
use crate::{RepairFormat, tasks};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  slpcpm import --format navarro text.R text.C -o text.slp")]
pub struct ImportArgs {
    /// The .R file, or its name without .R
    #[arg(value_name = "FILE.R")]
    rules: PathBuf,
    /// The .C file [default: the .R file's name, ending in .C]
    #[arg(value_name = "FILE.C")]
    top: Option<PathBuf>,
    /// Which program wrote the files; their content cannot always tell
    #[arg(long, value_parser = of(&GRAMMARS[1..]))]
    format: std::option::Option<RepairFormat>,
    /// The archive to write [default: the .R file's name, ending in .slp]
    #[arg(short, long, value_name = "OUT.slp")]
    output: Option<PathBuf>,
    /// Replace the archive if it exists
    #[arg(short, long)]
    force: bool,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm export text.slp -o text.slg
  slpcpm export genomes.slp --record chr1 --format navarro -o chr1     write chr1.R and chr1.C")]
pub struct ExportArgs {
    /// The archive, or a .slg grammar
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// What to write
    #[arg(long, value_parser = of(GRAMMARS), default_value = "slg")]
    format: std::option::Option<RepairFormat>,
    /// The .slg file [default: standard output], or the name to which .R and .C are added
    #[arg(short, long, value_name = "OUT", required_if_eq_any = [("format", "navarro"), ("format", "bigrepair")])]
    output: Option<PathBuf>,
    /// The record, if there are several
    #[arg(long, value_name = "NAME")]
    record: Option<String>,
    /// Look for the record in this sample only
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

/// The path with `ending` added, in place of any `.R` or `.C`.
fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let has_ending = path.extension().is_some_and(|old| old == "R" || old == "C");
    let stem = if has_ending { path.with_extension("") } else { path.into() };
    let mut name = stem.into_os_string();
    name.push(ending);
    name.into()
}

pub fn import(args: ImportArgs, input: Input) -> Result<()> {
    let paths = match &args.top {
        Some(top) => [args.rules.clone(), top.clone()],
        None => [".R", ".C"].map(|ending| with_ending(&args.rules, ending)),
    };
    let path = args.output.unwrap_or_else(|| with_ending(&args.rules, ".slp"));
    let format = args.format.expect("only .slg has none");
    write_archive(path, args.force, &paths, |destination| {
        tasks::import::run([&paths[0], &paths[1]], format, destination, &input)
    })
}

pub fn export(args: ExportArgs, input: Input) -> Result<()> {
    let archive = input.open_archive(&args.archive)?;
    let label = names::label(&args.archive);
    let record = tasks::export::record(&archive, args.sample.as_deref(), args.record.as_deref())
        .context(label.clone())?;
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let create = |path: &Path| Output::apart_from(path, args.force, &[&args.archive]);
    let Some(format) = args.format else {
        return create(path)?.write(|out| record.export_slg(out).context(label));
    };
    let mut rules = create(&with_ending(path, ".R"))?;
    let mut top = create(&with_ending(path, ".C"))?;
    let exported = rules.with(|rules| {
        top.with(|top| record.export_repair(format, &mut *rules, top).context(label))
            .and_then(|()| Ok(rules.flush()?))
    });
    if exported.as_ref().is_err_and(anyhow::Error::is::<ClosedPipe>) {
        bail!("{}: the pipe of .R or .C was closed, so neither is whole", path.display());
    }
    exported?;
    Output::finish([top, rules])
}
