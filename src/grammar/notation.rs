//! The `.slg` notation: one rule a line, the last rule being the text.

use std::io::Write;

use ahash::AHashMap;
use bstr::ByteSlice;

use super::draft::Draft;
use super::{Grammar, Id, Reader, Rule};
use crate::error::{Error, Result};

/// Reads a grammar of one record.
pub(crate) fn parse(source: &[u8]) -> Result<Grammar> {
    let syntax = |line: usize, cause: String| Error::Syntax { line: line as u64, cause };
    if source.starts_with(b"\xFF\xFE") || source.starts_with(b"\xFE\xFF") {
        return Err(syntax(1, "the file is UTF-16; save it as UTF-8".into()));
    }
    let source = source.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(source);
    let lines = source.lines().flat_map(|line| line.split_str("\r"));
    let mut parser = SlgParser { draft: Draft::default(), rules: AHashMap::new(), rest: &[] };
    let mut text = None;
    for (number, line) in (1..).zip(lines) {
        parser.rest = line;
        if !parser.at_end() {
            text = Some(parser.rule().map_err(|cause| syntax(number, cause))?);
        }
    }
    let text = text.ok_or_else(|| syntax(1, "the grammar has no rule".into()))?;
    parser.draft.finish_one(text.into_iter().collect())
}

/// A rule's symbol; `None` for the empty string.
type Value = Option<Id>;

struct SlgParser<'a> {
    draft: Draft,
    rules: AHashMap<&'a [u8], Value>,
    /// What is left of the current line.
    rest: &'a [u8],
}

impl<'a> SlgParser<'a> {
    fn at_end(&mut self) -> bool {
        self.rest = self.rest.trim_ascii_start();
        matches!(self.rest, [] | [b'#', ..])
    }

    fn eat(&mut self, byte: u8) -> bool {
        let rest = self.rest.trim_ascii_start().strip_prefix(&[byte]);
        rest.inspect(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a [u8] {
        let rest = self.rest.trim_ascii_start();
        let len =
            rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        self.rest = &rest[len..];
        &rest[..len]
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim_ascii_start() {
            [] => format!("expected {what} before the end of the line"),
            rest => format!("expected {what} at `{}`", rest[..rest.len().min(12)].escape_ascii()),
        }
    }

    fn rule(&mut self) -> Result<Value, String> {
        let name = self.word();
        if name.is_empty() {
            return Err(self.expected("a rule's name"));
        }
        if !self.eat(b'=') {
            return Err(self.expected("`=`"));
        }
        if self.rules.contains_key(name) {
            return Err(format!("`{}` is defined twice", name.escape_ascii()));
        }
        let mut parts: Vec<Id> = self.item(name)?.into_iter().collect();
        while !self.at_end() {
            parts.extend(self.item(name)?);
        }
        let value = self.draft.concat(parts).map_err(|error| error.to_string())?;
        self.rules.insert(name, value);
        Ok(value)
    }

    /// A string or a name, perhaps with an exponent.
    fn item(&mut self, rule: &[u8]) -> Result<Value, String> {
        let value = if self.eat(b'"') {
            let letters = self.string()?;
            self.draft.concat(letters).map_err(|error| error.to_string())?
        } else {
            match self.word() {
                [] => return Err(self.expected("a quoted string or a name")),
                name if name == rule => {
                    return Err(format!("`{}` uses itself", name.escape_ascii()));
                }
                name => *self.rules.get(name).ok_or_else(|| {
                    format!("`{}` is not defined on an earlier line", name.escape_ascii())
                })?,
            }
        };
        if !self.eat(b'^') {
            return Ok(value);
        }
        let digits = self.word();
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err("an exponent is a whole number in plain digits".into());
        }
        // Too many digits are too long a text, which `run` reports.
        let count = String::from_utf8_lossy(digits).parse().unwrap_or(u64::MAX);
        let run = value.filter(|_| count > 0).map(|base| self.draft.run(base, count));
        run.transpose().map_err(|error| error.to_string())
    }

    /// The letters up to the closing quote.
    fn string(&mut self) -> Result<Vec<Id>, String> {
        let mut letters = Vec::new();
        loop {
            let digit = |byte: &u8| char::from(*byte).to_digit(16);
            let (letter, rest) = match self.rest {
                [] => return Err("the string has no closing quote".into()),
                [b'"', rest @ ..] => {
                    self.rest = rest;
                    return Ok(letters);
                }
                [b'\\', b'n', rest @ ..] => (Some(b'\n'.into()), rest),
                [b'\\', b'r', rest @ ..] => (Some(b'\r'.into()), rest),
                [b'\\', b't', rest @ ..] => (Some(b'\t'.into()), rest),
                [b'\\', quoted @ (b'\\' | b'"' | b'\''), rest @ ..] => {
                    (Some((*quoted).into()), rest)
                }
                [b'\\', b'x', high, low, rest @ ..] => {
                    (digit(high).zip(digit(low)).map(|(high, low)| high * 16 + low), rest)
                }
                [b'\\', rest @ ..] => (None, rest),
                [letter, rest @ ..] => (Some((*letter).into()), rest),
            };
            letters.push(letter.ok_or(r#"the escapes are \n, \r, \t, \\, \", \' and \xHH"#)?);
            self.rest = rest;
        }
    }
}

/// Writes a grammar whose last rule spells a record.
pub(crate) fn write(grammar: &Grammar, record: usize, out: &mut impl Write) -> Result<()> {
    let used = grammar.symbols_of(record);
    let number = |id: Id| used.partition_point(|&other| other < id);
    let mut reader = Reader::new(grammar);
    for (index, &id) in used.iter().enumerate() {
        let symbol = grammar.symbol(id);
        write!(out, "S{index} = ")?;
        match symbol.rule() {
            Rule::Leaf { .. } => writeln!(out, "\"{}\"", reader.letters_of(id)?.escape_ascii())?,
            Rule::Pair(left, right) => writeln!(out, "S{} S{}", number(left), number(right))?,
            Rule::Run(base) => {
                writeln!(out, "S{}^{}", number(base), symbol.len / grammar.symbol(base).len)?
            }
        }
    }
    write!(out, "Text ={}", if used.is_empty() { " \"\"" } else { "" })?;
    grammar.top(record).iter().try_for_each(|&id| write!(out, " S{}", number(id)))?;
    Ok(writeln!(out)?)
}
