//! The arguments of `slpcpm grep`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::globs::OrderedGlobs;
use crate::Threshold;
use crate::files::Input;
use crate::grep::GrepOptions;
use crate::tasks::grep::pattern_list;

#[derive(clap::Args)]
#[command(
    args_override_self = true,
    disable_help_flag = true,
    override_usage = "slpcpm grep [OPTIONS] <PATTERN> [FILE]...\n       slpcpm grep [OPTIONS] -e <PATTERN>... [FILE]...\n       slpcpm grep [OPTIONS] -f <LIST>... [FILE]...",
    after_help = "\
Options that GNU grep also has mean the same here, and -F is the default. The exit status is 0 if a
line is selected, 1 if none is, and 2 on any error.

Examples:
  slpcpm grep -n TODO history.slp -g '*.rs'
  slpcpm grep -k 1 -iw Munoz letters.slp
  slpcpm grep --distinct -E 'fn [a-z_]+_len' history.slp"
)]
pub struct GrepArgs {
    /// The pattern (unless -e or -f is given), then archives, .slg grammars, files or directories
    /// [default: standard input]
    #[arg(value_name = "FILE")]
    operands: Vec<OsString>,
    /// Look for this pattern; may be repeated
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = "What matches")]
    regexp: Vec<OsString>,
    /// Look for each line of this file that is not blank; may be repeated
    #[arg(short, long, value_name = "LIST", help_heading = "What matches")]
    file: Vec<PathBuf>,
    /// The most edits of characters: a number, or a percentage of each pattern's length
    #[arg(short, long = "edits", default_value = "0", allow_negative_numbers = true)]
    #[arg(help_heading = "What matches")]
    k: Threshold,
    /// Patterns are regular expressions, as Rust's regex crate reads them
    #[arg(short = 'E', long, conflicts_with_all = ["fixed_strings", "circular"])]
    #[arg(help_heading = "What matches")]
    extended_regexp: bool,
    /// Patterns are plain strings, as they are by default
    #[arg(short = 'F', long, help_heading = "What matches")]
    fixed_strings: bool,
    /// Ignore case, in any script
    #[arg(short, long, help_heading = "What matches")]
    ignore_case: bool,
    /// Match only where no letter, digit or _ comes just before or after
    #[arg(short, long, help_heading = "What matches")]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, help_heading = "What matches")]
    line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = "What matches")]
    pub invert_match: bool,
    /// Match any rotation of a pattern
    #[arg(long, help_heading = "What matches")]
    circular: bool,
    #[command(flatten)]
    pub globs: OrderedGlobs,
    /// Print each line's number
    #[arg(short = 'n', long, help_heading = "Output")]
    pub line_number: bool,
    /// Print where each line begins, in bytes from 0; with -o, where each match does
    #[arg(short, long, help_heading = "Output")]
    pub byte_offset: bool,
    /// Print only the parts of lines that match, one a line
    #[arg(short, long, help_heading = "Output")]
    pub only_matching: bool,
    /// Print only each sample's number of selected lines
    #[arg(short, long, help_heading = "Output")]
    pub count: bool,
    /// Print only the names of the samples that have a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match", help_heading = "Output")]
    pub files_with_matches: bool,
    /// Print only the names of the samples that have no selected line
    #[arg(short = 'L', long, help_heading = "Output")]
    pub files_without_match: bool,
    /// Print nothing, and stop at the first selected line
    #[arg(short, long, alias = "silent", help_heading = "Output")]
    pub quiet: bool,
    /// Stop reading each sample after N selected lines
    #[arg(short, long, value_name = "N", help_heading = "Output")]
    max_count: Option<u64>,
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N", help_heading = "Output")]
    after_context: Option<u64>,
    /// Print N lines before each selected line
    #[arg(short = 'B', long, value_name = "N", help_heading = "Output")]
    before_context: Option<u64>,
    /// Print N lines before and after each selected line
    #[arg(short = 'C', long, value_name = "N", help_heading = "Output")]
    context: Option<u64>,
    /// Print lines of binary files too
    #[arg(short = 'a', long, help_heading = "Output")]
    pub text: bool,
    /// Print the sample's name, even if there is only one
    #[arg(short = 'H', long, overrides_with = "no_filename", help_heading = "Output")]
    pub with_filename: bool,
    /// Print no sample's name
    #[arg(short = 'h', long, help_heading = "Output")]
    pub no_filename: bool,
    /// End each sample's name with NUL, as `xargs -0` wants it
    #[arg(short = 'Z', long, help_heading = "Output")]
    pub null: bool,
    /// Say nothing of files that cannot be read; the exit status is still 2
    #[arg(short = 's', long, help_heading = "Output")]
    pub no_messages: bool,
    /// Write each line at once, as on a terminal
    #[arg(long, help_heading = "Output")]
    pub line_buffered: bool,
    /// When to colour the matches
    #[arg(long, alias = "colour", value_name = "WHEN", default_value_t, help_heading = "Output")]
    pub color: clap::ColorChoice,
    /// Print each different selected line once, with its count, the number of samples that have it, and the
    /// first and last such sample
    #[arg(long, help_heading = "Output", conflicts_with_all = [
        "count", "only_matching", "files_with_matches", "files_without_match", "max_count",
        "after_context", "before_context", "context", "line_number", "byte_offset",
    ])]
    pub distinct: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: GrepFormat,
    /// A directory is always searched whole
    #[arg(short, long, hide = true)]
    recursive: bool,
    /// Print help
    #[arg(long, action = clap::ArgAction::Help)]
    help: Option<bool>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum GrepFormat {
    /// As grep prints it
    #[default]
    Text,
    /// One JSON object a line
    Json,
}

impl GrepArgs {
    pub fn patterns_and_paths(&self, input: &Input) -> Result<(Vec<Vec<u8>>, Vec<PathBuf>)> {
        let has_flags = !self.regexp.is_empty() || !self.file.is_empty();
        let Some((first, paths)) = self.operands.split_at_checked(usize::from(!has_flags)) else {
            bail!("no pattern is given; write slpcpm grep PATTERN FILE...");
        };
        let typed = first.iter().chain(&self.regexp);
        let mut patterns: Vec<Vec<u8>> =
            typed.map(|pattern| pattern.as_encoded_bytes().into()).collect();
        for path in &self.file {
            patterns.extend(pattern_list(path, input)?);
        }
        let stdin = paths.is_empty().then(|| "-".into());
        Ok((patterns, paths.iter().map(PathBuf::from).chain(stdin).collect()))
    }

    /// Whether no line can be selected. GNU grep then opens no file, and so prints no counts.
    pub fn selects_nothing(&self, patterns: &[Vec<u8>]) -> bool {
        let is_empty = |pattern: &Vec<u8>| pattern.iter().all(|&byte| byte == b'\n');
        let is_bounded = self.word_regexp || self.line_regexp;
        let matches_all = !patterns.is_empty() && patterns.iter().all(is_empty) && !is_bounded;
        self.max_count == Some(0)
            || if self.invert_match { matches_all } else { patterns.is_empty() }
    }

    /// Whether lines that were printed could be selected again without end, if the output were read.
    pub fn prints_lines(&self) -> bool {
        let is_summary =
            self.quiet || self.count || self.files_with_matches || self.files_without_match;
        !is_summary && self.max_count.is_none_or(|most| most > 1)
    }

    pub fn has_context(&self) -> bool {
        self.before_context.or(self.after_context).or(self.context).is_some()
    }

    pub fn options(&self) -> GrepOptions {
        let lines = |side: Option<u64>| side.or(self.context).unwrap_or(0);
        GrepOptions::new()
            .edits(self.k)
            .regex(self.extended_regexp)
            .ignore_case(self.ignore_case)
            .word(self.word_regexp)
            .whole_line(self.line_regexp)
            .circular(self.circular)
            .invert(self.invert_match)
            .text(self.text)
            .context(lines(self.before_context), lines(self.after_context))
            .max_count(self.max_count)
    }
}
