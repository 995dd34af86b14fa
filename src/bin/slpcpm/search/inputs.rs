//! Loads the patterns and texts of a search, and points out the usual slips.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, bail};
use slpcpm::{Alphabet, Archive, Format, Pattern};

use super::args::{self, Args, CircularText, Strand};
use crate::vet::vet;
use crate::{input, warn};

/// Only this much of a pattern is looked at for advice.
const INSPECTED: u64 = 1 << 20;

#[derive(Default)]
pub struct Patterns {
    pub names: Vec<Vec<u8>>,
    pub patterns: Vec<Pattern>,
    /// The first pattern with a letter that is not a base, and that letter.
    odd_letter: Option<(usize, u8)>,
}

impl Patterns {
    fn push(&mut self, name: &[u8], pattern: Pattern, letters: &[u8]) {
        let letters = &letters[..letters.len().min(pattern.len().min(INSPECTED) as usize)];
        let odd = letters.iter().find(|letter| !b"ACGTUacgtu".contains(letter));
        self.odd_letter = self.odd_letter.or(odd.map(|&letter| (self.names.len(), letter)));
        self.names.push(name.into());
        self.patterns.push(pattern);
    }

    fn name(&self, index: usize) -> String {
        String::from_utf8_lossy(&self.names[index]).chars().take(60).collect()
    }
}

fn read_patterns(args: &Args, path: &Path) -> Result<Patterns> {
    let label = input::label(path);
    if !input::is_stdin(path)
        && !path.exists()
        && label.bytes().all(|byte| byte.is_ascii_alphabetic())
    {
        bail!("{label}: no such file; to search for these letters, write -p {label}");
    }
    let name = &input::sample_name(path);
    let (archive, mut patterns) = (args.reading.load(path, name)?, Patterns::default());
    // Bare bases make a fine pattern, and a line break among them gets its own warning.
    archive
        .samples()
        .filter(|sample| sample.format() != Format::Raw || !sample.is_searchable())
        .try_for_each(|sample| vet(sample, path))?;
    for record in archive.records() {
        let trim = record.sample().format() == Format::Raw && !args.keep_newline;
        let pattern = Pattern::from_record(record)
            .and_then(|pattern| if trim { pattern.without_line_end() } else { Ok(pattern) });
        let pattern = pattern.with_context(|| match record.name() {
            own if own == name.as_bytes() => label.clone(),
            own => format!("{label}: record {}", String::from_utf8_lossy(own)),
        })?;
        let inspected =
            if record.sample().format() == Format::Grammar { 1 << 8 } else { INSPECTED };
        patterns.push(
            record.name(),
            pattern,
            &record.extract(0..record.len().min(inspected)).context(label.clone())?,
        );
    }
    if patterns.names.is_empty() {
        bail!("{label}: holds no pattern");
    }
    Ok(patterns)
}

/// The patterns, and each text with its path.
pub fn load(args: &Args) -> Result<(Patterns, Vec<(&Path, Archive)>)> {
    if args.files.iter().filter(|path| input::is_stdin(path)).count() > 1 {
        bail!("standard input can be read only once");
    }
    let (mut patterns, mut paths) = (Patterns::default(), &args.files[..]);
    for typed in &args.pattern {
        if Path::new(typed).extension().is_some() && Path::new(typed).is_file() {
            warn(format_args!(
                "-p searches for the letters `{}`; to read that file, leave out -p",
                typed.display()
            ));
        }
        let letters = typed.as_encoded_bytes();
        patterns.push(letters, Pattern::new(letters).context("-p")?, letters);
    }
    if args.pattern.is_empty() {
        let [first, rest @ ..] = paths else { unreachable!("a file is required") };
        if rest.is_empty() {
            bail!(
                "only {} is given; a search needs PATTERN TEXT, or -p STRING TEXT",
                input::label(first)
            );
        }
        (patterns, paths) = (read_patterns(args, first)?, rest);
    }
    let mut texts = Vec::new();
    for (path, name) in paths.iter().zip(input::sample_names(paths, &HashSet::new())) {
        let archive = args.reading.load(path, &name)?;
        archive.samples().try_for_each(|sample| vet(sample, path))?;
        texts.push((path.as_path(), archive));
    }
    advise(args, &patterns, &texts);
    Ok((patterns, texts))
}

fn advise(args: &Args, patterns: &Patterns, texts: &[(&Path, Archive)]) {
    let lengths = patterns.patterns.iter().map(Pattern::len);
    let (shortest, m) = lengths.clone().enumerate().min_by_key(|&(_, m)| m).unwrap_or_default();
    let k = args.k.edits_for(m);
    let samples = || texts.iter().flat_map(|(_, archive)| archive.samples());
    let nucleotide = samples().any(|sample| sample.alphabet() == Alphabet::Nucleotide);
    let longest = texts
        .iter()
        .flat_map(|(_, archive)| archive.records())
        .map(|record| record.len())
        .max()
        .unwrap_or(0);

    if lengths.max().is_some_and(|m| m > longest + args.k.edits_for(m))
        && (m > longest + k || texts[0].1.records().len() < patterns.names.len())
    {
        let swapped = if args.pattern.is_empty() { "; are PATTERN and TEXT swapped?" } else { "" };
        warn(format_args!(
            "a pattern is longer than every record of the text, so it cannot occur{swapped}"
        ));
    }
    if k >= m {
        warn(format_args!(
            "k = {k} is not below the {m} letters of {}, so every position matches",
            patterns.name(shortest)
        ));
    } else if nucleotide && 5 * k >= 2 * m {
        warn(format_args!(
            "k = {k} is so large for the {m} bases of {} that unrelated DNA matches too",
            patterns.name(shortest)
        ));
    }
    if let (true, Some((index, letter))) = (nucleotide, patterns.odd_letter) {
        let kind = if b"NRYKMSWBDHV".contains(&letter.to_ascii_uppercase()) {
            "the IUPAC code"
        } else {
            "the non-base"
        };
        let (name, letter) = (patterns.name(index), letter.escape_ascii());
        warn(format_args!(
            "pattern {name} holds {kind} `{letter}`, which matches only itself and is no wildcard"
        ));
    }
    let mut records = texts.iter().flat_map(|(_, archive)| archive.records());
    if args.circular_text == CircularText::Tagged
        && !records.any(|record| slpcpm::CircularText::Tagged.applies_to(record))
    {
        warn(
            "no header says circular=true or [topology=circular]; --circular-text all takes every record as a ring",
        );
    }
    if args.reading.sets_alphabet()
        && texts.iter().all(|(path, _)| input::has_extension(path, &["slp"]))
    {
        warn("--alphabet has no effect on an archive, whose alphabet was set by compress");
    }
    match args.format {
        args::Format::Chains | args::Format::Positions => {}
        _ if args.first => warn("--first prints a row of positions, whatever the --format"),
        format if args.count && format != args::Format::Json => {
            warn("--count prints its own table, or JSON")
        }
        _ => {}
    }
    if args.strand == Strand::Reverse && !nucleotide {
        warn("only nucleotide FASTA and FASTQ have a reverse strand, so nothing is searched");
    }
}
