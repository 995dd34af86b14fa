//! `slpcpm trim`, and `--trim`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::records::{self, Files, Loaded, Tally};
use super::report::Outputs;
use crate::cli::choices::{RINGS, of};
use crate::cli::input::Flye;
use crate::files::names;
use crate::{Archive, Builder, CircularText, Error, Record, Threshold, Trimmed, Trimmer};

#[derive(clap::Args)]
#[command(after_help = "\
Assemblers often write a circle with its beginning again at its end, or twice over. Every record is
written: cut to one turn, or else whole. A linear contig with a repeat at both ends looks the same.

Examples:
  slpcpm trim contigs.fa -o circles.fa --report cuts.tsv
  slpcpm trim assembly.fa --circular-text tagged -k 10%")]
pub struct Args {
    /// The most edits of an overlap: a number, or a percentage of its length
    #[arg(short, long = "edits", default_value_t = Threshold::OVERLAP, allow_negative_numbers = true)]
    k: Threshold,
    /// The shortest overlap that is cut off
    #[arg(long, value_name = "N", default_value_t = Trimmer::MIN_OVERLAP)]
    min_overlap: u64,
    /// The shortest circle. A record that repeats a shorter unit is left whole
    #[arg(long, value_name = "L", default_value_t = Trimmer::MIN_LENGTH)]
    min_length: u64,
    /// Which records are trimmed [default: all]
    #[arg(long, value_parser = of(&RINGS[1..]))]
    circular_text: Option<CircularText>,
    #[command(flatten)]
    flye: Flye,
    /// The FASTA file to write [default: standard output]
    #[arg(short, long, value_name = "OUT.fa")]
    output: Option<PathBuf>,
    /// Write each record's two lengths, their ratio and the overlap's edits
    #[arg(long, value_name = "FILE.tsv")]
    report: Option<PathBuf>,
    /// Replace the output files if they exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    files: Files,
}

impl Args {
    fn rings(&self) -> CircularText {
        self.flye.rings(self.circular_text).unwrap_or(CircularText::All)
    }
}

/// How, and which, records are trimmed.
#[derive(Clone, Copy)]
pub struct Trimming {
    pub trimmer: Trimmer,
    pub rings: CircularText,
}

/// The records that a trimming warns of.
#[derive(Default)]
struct Doubts {
    multimers: Tally,
    tandem_repeats: Tally,
    too_hard: Tally,
}

impl Doubts {
    fn warn(&self) {
        let turns = self.multimers.count;
        self.multimers.warn(&format!("cut from two turns or more to one, though a true multimer looks the same ({turns} in all)"));
        let repeats = self.tandem_repeats.count;
        self.tandem_repeats.warn(&format!(
            "left whole, as a tandem repeat of too short a unit for a circle ({repeats} in all)"
        ));
        self.too_hard.warn("left whole, as too repetitive or too noisy to be trimmed at this k");
    }
}

impl Trimming {
    /// That of `--trim`.
    pub fn if_asked(is_asked: bool, keeps_whole_turns: bool, rings: CircularText) -> Option<Self> {
        is_asked.then(|| Self {
            trimmer: Trimmer::default().keep_whole_turns(keeps_whole_turns),
            rings,
        })
    }

    /// Gives `emit` each record with the letters that it keeps, and the overlap's edits if it is cut.
    fn each<'a>(
        self,
        path: &Path,
        archive: &'a Archive,
        prints_rows: bool,
        doubts: &mut Doubts,
        mut emit: impl FnMut(Record<'a>, &[u8], Option<u64>) -> Result<()>,
    ) -> Result<()> {
        let trim = |record: Record, circle: &_| {
            Ok(if self.rings.applies_to(record) {
                self.trimmer.trim(circle)
            } else {
                Ok(Trimmed::Whole)
            })
        };
        records::each(path, archive, prints_rows, trim, |record, result| {
            let Some((circle, trimmed)) = result else { return emit(record, &[], None) };
            doubts.too_hard.add_if(matches!(trimmed, Err(Error::Limit(_))), record, path);
            doubts.tandem_repeats.add_if(
                matches!(trimmed, Ok(Trimmed::TandemRepeat)),
                record,
                path,
            );
            let Ok(Trimmed::Cut { len, edits }) = trimmed else {
                return emit(record, circle.letters(), None);
            };
            doubts.multimers.add_if(record.len() >= 2 * len, record, path);
            emit(record, &circle.letters()[..len as usize], Some(edits))
        })
    }

    /// The same samples and records, trimmed.
    pub fn archive(self, path: &Path, archive: &Archive) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.quick(true).verbatim(true);
        let mut samples = archive.samples().filter(|sample| sample.records().len() > 0).peekable();
        let mut file = Vec::new();
        let mut doubts = Doubts::default();
        self.each(path, archive, false, &mut doubts, |record, letters, _| {
            let has_headers = record.sample().format().has_headers();
            if has_headers {
                file.extend(
                    [b">", &records::header(record, letters.len())[..], b"\n", letters, b"\n"]
                        .concat(),
                );
            } else {
                file.extend(letters);
            }
            let is_last = |sample: &crate::Sample| {
                archive.record_range(sample.index).end == record.index() + 1
            };
            if let Some(sample) = samples.next_if(is_last) {
                builder.raw(!has_headers).alphabet(Some(sample.alphabet()));
                builder.add(sample.name(), &std::mem::take(&mut file)[..])?;
            }
            Ok(())
        })?;
        doubts.warn();
        let mut trimmed = builder.finish()?;
        trimmed.rings.clone_from(&archive.rings);
        Ok(trimmed)
    }
}

pub fn run(args: &Args) -> Result<()> {
    const HEADER: &str = "#sample\trecord\tlength\ttrimmed_length\tturns\tedits";

    let inputs = args.files.checked(args.flye.paths())?;
    let mut outputs =
        Outputs::new(args.output.as_deref(), args.report.as_deref(), HEADER, args.force, &inputs)?;
    let trimmer = Trimmer::within(args.k).min_overlap(args.min_overlap).min_length(args.min_length);
    let trimming = Trimming { trimmer, rings: args.rings() };
    let mut doubts = Doubts::default();
    let mut rings = 0;
    for loaded in args.files.load(false, Some(&args.flye), None) {
        let Loaded { path, archive, .. } = loaded?;
        let prints_rows = args.output.as_deref().is_none_or(names::is_stdin);
        trimming.each(path, &archive, prints_rows, &mut doubts, |record, letters, edits| {
            rings += usize::from(args.rings().applies_to(record));
            let hundredths = (100 * record.len()).checked_div(letters.len() as u64);
            let turns =
                hundredths.map_or(".".into(), |all| format!("{}.{:02}", all / 100, all % 100));
            let edits = edits.map_or(".".into(), |edits| edits.to_string());
            outputs.write(
                record,
                |out| records::write_fasta(out, path, record, letters),
                |out| write!(out, "{}\t{}\t{turns}\t{edits}", record.len(), letters.len()),
            )
        })?;
    }
    outputs.finish()?;
    doubts.warn();
    if rings == 0 && args.rings() == CircularText::Tagged {
        log::warn!("no header says that its record is circular, so none was trimmed");
    }
    Ok(())
}
