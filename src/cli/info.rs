//! `slpcpm info` and `slpcpm verify`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::cli::input;
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::files::names::{self, cell};
use crate::{Alphabet, IndexFile, Sample};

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

fn describe(sample: Sample) -> Value {
    json!({
        "name": sample.name(),
        "format": format!("{:?}", sample.format()).to_lowercase(),
        "alphabet": if sample.alphabet() == Alphabet::Nucleotide { "nucleotide" } else { "other" },
        "records": sample.records().len(),
        "letters": sample.records().fold(0, |total: u64, record| total.saturating_add(record.len())),
        "bytes": sample.size(),
        "warning": sample.warning(),
    })
}

pub fn run(args: &InfoArgs) -> Result<()> {
    let archive = input::archive_or_grammar(&args.archive)?;
    let info = archive.info();
    let samples: Vec<_> = archive.samples().map(describe).collect();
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
    ];
    let index = format!("{:?}", archive.index_file()).to_lowercase();
    Output::stdout().write(|out| {
        if args.json {
            let totals: String =
                totals.iter().map(|(key, number)| format!("\"{key}\":{number},")).collect();
            return Ok(writeln!(
                out,
                "{{{totals}\"samples\":{},\"index\":\"{index}\"}}",
                Value::from(samples)
            )?);
        }
        // Without an index file, the lines are those that scripts know.
        let index = (archive.index_file() != IndexFile::None).then(|| ("index", index.to_owned()));
        let more = [("samples", samples.len().to_string())].into_iter().chain(index);
        for (key, number) in totals.into_iter().chain(more) {
            writeln!(out, "{:<16}{number}", key.replace('_', " "))?;
        }
        writeln!(out, "\n#sample\tformat\talphabet\trecords\tletters\tbytes\twarning")?;
        for sample in samples.iter().filter_map(Value::as_object) {
            let text = |value: &Value| match value {
                Value::Number(number) => number.to_string().into_bytes(),
                other => cell(other.as_str().unwrap_or_default().as_bytes()),
            };
            out.write_all(&sample.values().map(text).collect::<Vec<_>>().join(&b'\t'))?;
            writeln!(out)?;
        }
        Ok(())
    })
}

pub fn verify(args: &VerifyArgs) -> Result<()> {
    args.archives.iter().try_for_each(|path| {
        let archive = input::archive(path)?;
        let label = names::label(path);
        let progress = Progress::waiting("verifying");
        archive.verify().context(label.clone())?;
        drop(progress);
        Output::stdout().write(|out| Ok(writeln!(out, "{label}: ok")?))
    })
}
