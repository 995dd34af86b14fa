//! `slpcpm info`, `slpcpm verify` and `slpcpm index`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::output::Output;
use super::signals;
use crate::files::{Input, names};
use crate::formats::table::{Row, RowFormat};
use crate::{IndexFile, Sample, tasks};

#[derive(clap::Args)]
pub struct InfoArgs {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// The archives
    #[arg(required = true, value_name = "FILE.slp")]
    archives: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct IndexArgs {
    /// The archives. Each gets FILE.slp.idx beside it, in place of any older index
    #[arg(required = true, value_name = "FILE.slp")]
    archives: Vec<PathBuf>,
}

pub fn run(args: InfoArgs, input: Input) -> Result<()> {
    let archive = input.open_archive(&args.archive)?;
    let info = archive.info();
    let bits = (8e6 * info.bytes as f64 / info.letters.max(1) as f64).round() / 1e6;
    // The letters of several giant grammars can pass 64 bits, where serde_json's numbers stop.
    let totals = [
        ("format_version", info.version.to_string()),
        ("archive_bytes", info.bytes.to_string()),
        ("records", archive.records().len().to_string()),
        ("letters", info.letters.to_string()),
        ("bits_per_letter", bits.to_string()),
        ("pool_bases", info.pool_bases.to_string()),
        ("leaves", info.leaves.to_string()),
        ("rules", info.rules.to_string()),
        ("top_symbols", info.top_symbols.to_string()),
        ("pool_bytes", info.pool_bytes.to_string()),
    ];
    let index = format!("{:?}", archive.index_file()).to_lowercase();
    Output::stdout().write(|out| {
        if args.json {
            let format = RowFormat {
                columns: "name format alphabet records letters bytes warning",
                is_json: true,
            };
            let mut rows = Vec::new();
            archive.samples().try_for_each(|sample| format.row(&mut rows, sample.cells()))?;
            let samples = String::from_utf8(rows)?.trim_end().replace('\n', ",");
            let totals: String =
                totals.iter().map(|(key, number)| format!("\"{key}\":{number},")).collect();
            return Ok(writeln!(out, "{{{totals}\"samples\":[{samples}],\"index\":\"{index}\"}}")?);
        }
        let index = (archive.index_file() != IndexFile::None).then_some(("index", index));
        let more = [("samples", archive.samples().len().to_string())].into_iter().chain(index);
        for (key, number) in totals.into_iter().chain(more) {
            writeln!(out, "{:<16}{number}", key.replace('_', " "))?;
        }
        let format = RowFormat::text(Sample::COLUMNS);
        out.write_all(&[b"\n", &format.header()[..]].concat())?;
        Ok(archive.samples().try_for_each(|sample| format.row(out, sample.cells()))?)
    })
}

pub fn verify(args: VerifyArgs, input: Input) -> Result<()> {
    args.archives.iter().try_for_each(|path| {
        tasks::verify::run(path.into(), &input)?;
        Output::stdout().write(|out| Ok(writeln!(out, "{}: ok", names::label(path))?))
    })
}

pub fn index(args: IndexArgs, input: Input) -> Result<()> {
    signals::watch();
    Ok(args.archives.iter().try_for_each(|path| tasks::index::run(path, &input))?)
}
