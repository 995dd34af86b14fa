//! The patterns of a search, from `-p`, a file or a list.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::inputs::Inputs;
use crate::files::vet::vet;
use crate::files::{bases, names, oligo};
use crate::{Archive, Format, Pattern, Record};

/// Only this much of a pattern is looked at for advice.
const INSPECTED: u64 = 1 << 20;
/// Of a grammar, which is slower to expand and seldom mistyped, less.
const INSPECTED_OF_GRAMMAR: u64 = 1 << 8;
/// Vendors make none longer.
const LONGEST_OLIGO: usize = 1 << 8;
/// More characters of a name would not leave room in a line for the message.
const SHOWN_CHARACTERS: usize = 60;

#[derive(Default)]
pub struct Patterns {
    pub names: Vec<Vec<u8>>,
    pub patterns: Vec<Pattern>,
    pub looks: Vec<Looks>,
    /// The file whose records they are, if they are.
    pub source: Option<Archive>,
}

/// What a pattern's letters suggest.
pub struct Looks {
    pub is_dna: bool,
    /// Its first letter that is not a base.
    pub odd_letter: Option<u8>,
    pub has_lines: bool,
    /// For DNA that came with no header: the text that it came as.
    bare: Option<Vec<u8>>,
    /// For an oligo with a vendor's marks or primes: its bases.
    oligo: Option<Vec<u8>>,
}

impl Looks {
    fn of(letters: &[u8]) -> Self {
        Self {
            is_dna: bases::is_dna(letters),
            odd_letter: letters.iter().copied().find(|letter| !b"ACGTUacgtu".contains(letter)),
            has_lines: letters.iter().any(|byte| b"\n\r".contains(byte)),
            bare: None,
            oligo: None,
        }
    }
}

/// The text of bare DNA, which is perhaps UTF-16 and has spaces or line numbers.
fn bare_dna(bytes: &[u8]) -> Option<Vec<u8>> {
    let text = bases::decoded(bytes);
    let letters = bases::without_layout(&text);
    let is_bare = bases::is_dna(&letters) && letters.iter().all(u8::is_ascii_alphabetic);
    is_bare.then(|| text.into())
}

impl Patterns {
    /// The pattern's name, short enough for a message.
    pub fn shown_name(&self, index: usize) -> String {
        String::from_utf8_lossy(&self.names[index]).chars().take(SHOWN_CHARACTERS).collect()
    }

    fn push(&mut self, name: &[u8], pattern: Pattern, letters: &[u8], bare: Option<Vec<u8>>) {
        let mut looks = Looks::of(&letters[..letters.len().min(pattern.len() as usize)]);
        if looks.odd_letter.is_some() && letters.len() <= LONGEST_OLIGO {
            let plain = Some(oligo::letters(letters))
                .filter(|plain| bare.is_none() && plain != letters && bare_dna(plain).is_some());
            looks.oligo = oligo::without_marks(letters).or(plain);
        }
        looks.is_dna |= bare.is_some();
        looks.bare = bare;
        self.looks.push(looks);
        self.names.push(name.into());
        self.patterns.push(pattern);
    }

    pub fn typed(strings: &[OsString]) -> Result<Self> {
        let mut patterns = Self::default();
        for typed in strings {
            if Path::new(typed).extension().is_some() && Path::new(typed).is_file() {
                log::warn!(
                    "-p searches for the letters `{}`; to read that file, leave out -p",
                    typed.display()
                );
            }
            let letters = typed.as_encoded_bytes();
            patterns.push(
                letters,
                Pattern::new(letters).context("-p")?,
                letters,
                bare_dna(letters),
            );
        }
        Ok(patterns)
    }

    pub fn listed(args: &Inputs, path: &Path) -> Result<Self> {
        let mut patterns = Self::default();
        for (name, letters) in args.reading.input().pattern_list(path)? {
            patterns.push(&name, Pattern::new(&letters)?, &letters, None);
        }
        patterns.unless_empty(path)
    }

    /// Every record of a file.
    pub fn read(args: &Inputs, path: &Path) -> Result<Self> {
        let label = names::label(path);
        if !names::is_stdin(path)
            && !path.exists()
            && label.bytes().all(|byte| byte.is_ascii_alphabetic())
        {
            bail!("{label}: no such file; to search for these letters, write -p {label}");
        }
        let archive = args.reading.input().open(path)?;
        let mut patterns = Self::default();
        for sample in archive.samples() {
            let is_raw = sample.format() == Format::Raw;
            let mut bare = None;
            if is_raw && !args.reading.input().raw && !args.keep_newline {
                let record = sample.records().next().expect("raw bytes are one record");
                bare = bare_dna(&record.extract(0..record.len()).context(label.clone())?);
            }
            // Bare bases make a fine pattern, though they are a doubtful text.
            if !is_raw || !sample.is_searchable() && bare.is_none() {
                vet(sample, path)?;
            }
            for record in sample.records() {
                let trim = is_raw && !args.keep_newline;
                patterns.push_record(record, trim, bare.take()).with_context(|| {
                    match record.name() {
                        own if own == sample.name().as_bytes() => label.clone(),
                        own => format!("{label}: record {}", String::from_utf8_lossy(own)),
                    }
                })?;
            }
        }
        if args.reading.input().raw || args.keep_newline {
            patterns.looks.iter_mut().for_each(|looks| looks.oligo = None);
        }
        Self { names: names::of_records(&archive, path), source: Some(archive), ..patterns }
            .unless_empty(path)
    }

    fn push_record(&mut self, record: Record, trim: bool, bare: Option<Vec<u8>>) -> Result<()> {
        let mut pattern = Pattern::from_record(record)?;
        if trim {
            pattern = pattern.without_line_end()?;
        }
        let is_grammar = record.sample().format() == Format::Grammar;
        let inspected = if is_grammar { INSPECTED_OF_GRAMMAR } else { INSPECTED };
        self.push(record.name(), pattern, &record.extract(0..record.len().min(inspected))?, bare);
        Ok(())
    }

    fn unless_empty(self, path: &Path) -> Result<Self> {
        if self.names.is_empty() {
            bail!("{}: holds no pattern", names::label(path));
        }
        Ok(self)
    }

    /// Takes the layout out of bare DNA and the marks out of oligos, for a search of nucleotides.
    pub fn drop_layout(&mut self) -> Result<()> {
        let mut oligos = self
            .names
            .iter()
            .zip(&self.looks)
            .filter_map(|(name, looks)| Some((name, looks.oligo.as_ref()?)));
        if let Some((name, bases)) = oligos.next() {
            oligo::warn(name, bases, oligos.count());
        }
        for index in 0..self.patterns.len() {
            if let Some(bases) = self.looks[index].oligo.take() {
                self.looks[index] = Looks::of(&bases);
                self.patterns[index] = Pattern::new(bases)?;
            }
            let Some(text) = self.looks[index].bare.take() else { continue };
            let lines = possible_sequences(&text);
            if lines > 1 {
                log::warn!(
                    "{}: its {lines} lines of bases are ambiguous, and are joined into one pattern. \
                     For one pattern a line, use --pattern-list; for one in all, add a FASTA header",
                    self.shown_name(index).escape_debug()
                );
            }
            let letters = bases::without_layout(&text);
            self.looks[index] = Looks::of(&letters);
            self.patterns[index] = Pattern::new(letters)?;
        }
        Ok(())
    }
}

/// The number of sequences that the lines of `text` could be. Numbered lines are one sequence.
fn possible_sequences(text: &[u8]) -> usize {
    let mut lines = 0;
    let mut before = 0;
    let mut numbered = true;
    for line in text.split(|&byte| byte == b'\n' || byte == b'\r') {
        let letters = bases::without_layout(line).len();
        if letters == 0 {
            continue;
        }
        // GenBank numbers a line's first letter, and EMBL its last.
        let positions = [before + 1, before + letters].map(|position| position.to_string());
        let mut numbers = line.split(|byte| !byte.is_ascii_digit());
        numbered &= numbers.any(|number| positions.iter().any(|at| at.as_bytes() == number));
        lines += 1;
        before += letters;
    }
    if numbered { lines.min(1) } else { lines }
}
