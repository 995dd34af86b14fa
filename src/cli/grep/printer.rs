//! Prints lines as GNU grep does, or as JSON.

use std::io::{self, IsTerminal, Write};

use serde_json::json;

use super::args::{GrepArgs, GrepFormat};
use crate::cells;
use crate::cli::output::OutputWriter;
use crate::formats::table::{Cell, RowFormat};
use crate::grep::{Distinct, DistinctLine, Grep, Haystack, TextLine};

/// GNU grep's colours.
const MATCH: &str = "01;31";
const NAME: &str = "35";
const NUMBER: &str = "32";
const SEPARATOR: &str = "36";

pub struct Printer<'p> {
    pub args: &'p GrepArgs,
    grep: &'p Grep,
    has_colour: bool,
    flushes_lines: bool,
    pub sample: String,
    shows_name: bool,
    /// The number of the sample's last line that was printed.
    number: Option<u64>,
    has_any_group: bool,
    /// Whether a line of the sample was left out, since it is not UTF-8.
    has_hidden: bool,
}

impl<'p> Printer<'p> {
    pub fn new(args: &'p GrepArgs, grep: &'p Grep) -> Self {
        let is_on_terminal = io::stdout().is_terminal();
        let likes_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_some_and(|name| name != "dumb");
        let has_colour = match args.color {
            clap::ColorChoice::Auto => is_on_terminal && likes_colour,
            when => when == clap::ColorChoice::Always,
        };
        Self {
            args,
            grep,
            has_colour,
            flushes_lines: is_on_terminal || args.line_buffered,
            sample: String::new(),
            shows_name: false,
            number: None,
            has_any_group: false,
            has_hidden: false,
        }
    }

    pub fn begin(&mut self, haystack: &Haystack) {
        self.sample.clone_from(&haystack.name);
        self.shows_name = self.args.with_filename || !haystack.is_alone && !self.args.no_filename;
        self.number = None;
        self.has_hidden = false;
    }

    /// Says whether any line of the sample was held back.
    pub fn end(&mut self, has_binary_match: bool) -> bool {
        self.has_any_group |= has_binary_match;
        has_binary_match || self.has_hidden
    }

    fn is_json(&self) -> bool {
        self.args.format == GrepFormat::Json
    }

    fn paint(&self, out: &mut OutputWriter, colour: &str, text: &[u8]) -> io::Result<()> {
        if !self.has_colour {
            return out.write_all(text);
        }
        write!(out, "\x1B[{colour}m\x1B[K")?;
        out.write_all(text)?;
        out.write_all(b"\x1B[m\x1B[K")
    }

    /// Prints what stands before a line or a count. `place` is a line's number and a byte offset.
    fn prefix(
        &self,
        out: &mut OutputWriter,
        place: Option<[u64; 2]>,
        mark: &[u8],
    ) -> io::Result<()> {
        if self.shows_name {
            self.paint(out, NAME, self.sample.as_bytes())?;
            if self.args.null { out.write_all(b"\0") } else { self.paint(out, SEPARATOR, mark) }?;
        }
        let are_shown = [self.args.line_number, self.args.byte_offset];
        for (number, is_shown) in place.into_iter().flatten().zip(are_shown) {
            if is_shown {
                self.paint(out, NUMBER, itoa::Buffer::new().format(number).as_bytes())?;
                self.paint(out, SEPARATOR, mark)?;
            }
        }
        Ok(())
    }

    fn end_with(&self, out: &mut OutputWriter, end: &[u8]) -> io::Result<()> {
        out.write_all(end)?;
        if self.flushes_lines { out.flush() } else { Ok(()) }
    }

    fn end_line(&self, out: &mut OutputWriter) -> io::Result<()> {
        self.end_with(out, b"\n")
    }

    fn object(&self, out: &mut OutputWriter, object: serde_json::Value) -> io::Result<()> {
        write!(out, "{object}")?;
        self.end_line(out)
    }

    pub fn name(&self, out: &mut OutputWriter) -> io::Result<()> {
        if self.is_json() {
            return self.object(out, json!({ "sample": self.sample }));
        }
        self.paint(out, NAME, self.sample.as_bytes())?;
        self.end_with(out, if self.args.null { b"\0" } else { b"\n" })
    }

    pub fn count(&self, out: &mut OutputWriter, count: u64) -> io::Result<()> {
        if self.is_json() {
            return self.object(out, json!({ "sample": self.sample, "count": count }));
        }
        self.prefix(out, None, b":")?;
        write!(out, "{count}")?;
        self.end_line(out)
    }

    fn hides(&mut self, text: &[u8]) -> bool {
        let hides = !self.args.text && !text.is_ascii() && str::from_utf8(text).is_err();
        self.has_hidden |= hides;
        hides
    }

    pub fn line(&mut self, out: &mut OutputWriter, line: TextLine) -> io::Result<()> {
        let TextLine { number, offset, text, is_selected, .. } = line;
        let shows_stretches = self.has_colour || self.args.only_matching || self.is_json();
        let has_stretches = shows_stretches && is_selected != self.args.invert_match;
        let stretches = if has_stretches { self.grep.stretches(text) } else { Vec::new() };
        if self.is_json() {
            let matches: Vec<_> = stretches
                .into_iter()
                .map(|stretch| String::from_utf8_lossy(&text[stretch]))
                .collect();
            let mut row = json!({
                "sample": self.sample,
                "number": number,
                "line": String::from_utf8_lossy(text),
                "selected": is_selected,
                "matches": matches,
            });
            if self.args.byte_offset {
                row["offset"] = offset.into();
            }
            return self.object(out, row);
        }
        let follows = self.number.replace(number) == Some(number - 1);
        if std::mem::replace(&mut self.has_any_group, true) && !follows && self.args.has_context() {
            self.paint(out, SEPARATOR, b"--")?;
            self.end_line(out)?;
        }
        let mark = if is_selected { b":" } else { b"-" };
        if self.args.only_matching {
            for stretch in stretches {
                if self.hides(&text[stretch.clone()]) {
                    break;
                }
                self.prefix(out, Some([number, offset + stretch.start as u64]), mark)?;
                self.paint(out, MATCH, &text[stretch])?;
                self.end_line(out)?;
            }
        } else if !self.hides(text) {
            self.prefix(out, Some([number, offset]), mark)?;
            let mut at = 0;
            for stretch in stretches {
                out.write_all(&text[at..stretch.start])?;
                at = stretch.end;
                self.paint(out, MATCH, &text[stretch])?;
            }
            out.write_all(&text[at..])?;
            self.end_line(out)?;
        }
        Ok(())
    }

    pub fn distinct(&self, out: &mut OutputWriter, distinct: &Distinct) -> io::Result<()> {
        let format =
            RowFormat { columns: "count samples first last line", is_json: self.is_json() };
        out.write_all(&format.header())?;
        distinct.lines().try_for_each(
            |DistinctLine { text, count, samples, first, last, .. }| {
                format.row(out, cells![count, samples, first, last, Cell::Text(text.into())])
            },
        )
    }
}
