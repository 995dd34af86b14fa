//! Decides whether a file that gzip or the like has packed is stored unpacked.
//!
//! Unpacking lets text and sequences be compressed together and searched. Any other file would come back
//! broken, since its program expects it packed.

use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::archive::attributes::Form;
use crate::builder::sniff;
use crate::formats::compression::{decompressed, peek};
use crate::formats::packer::Packer;

/// A larger file is unpacked twice, first to see that it is sound, rather than held in memory.
const HELD: u64 = 1 << 26;

/// The bytes that are to be stored.
pub(super) struct Content<'r> {
    pub(super) bytes: Box<dyn Read + 'r>,
    pub(super) form: Form,
    /// Why the bytes cannot be searched as they are.
    pub(super) caveat: Option<String>,
}

impl<'r> Content<'r> {
    pub(super) fn new(bytes: impl Read + 'r, form: Form, caveat: Option<String>) -> Self {
        Self { bytes: Box::new(bytes), form, caveat }
    }
}

/// What may become of one file.
pub(super) struct Rules<'p> {
    pub(super) path: &'p Path,
    /// The user named the file. Then sequences are unpacked whatever its name, and damage is an error.
    pub(super) is_named: bool,
    /// The name ends in `.gz` or the like, and is not taken without that.
    pub(super) has_free_name: bool,
    pub(super) may_unpack: bool,
    /// Sequences are not told from other bytes, and only one layer of packing is taken off.
    pub(super) raw: bool,
}

fn kept_packed(packer: Packer, content: &[u8]) -> String {
    let refusal = sniff::raw_caveat(content, false).filter(|_| sniff::is_other_format(content));
    refusal.map_or_else(|| format!("it is packed with {packer}"), |caveat| caveat.message)
}

impl Rules<'_> {
    /// The content of a stream, which has no name to go by and can be read only once.
    pub(super) fn of_stream<'r>(&self, bytes: impl Read + 'r) -> io::Result<Content<'r>> {
        let (magic, bytes) = peek(bytes)?;
        Ok(match sniff::packer(&magic) {
            Some(packer) if !self.may_unpack => {
                Content::new(bytes, Form::KeptPacked, Some(kept_packed(packer, &[])))
            }
            Some(_) => Content::new(decompressed(bytes, self.raw)?, Form::Unpacked, None),
            None => Content::new(decompressed(bytes, self.raw)?, Form::AsGiven, None),
        })
    }

    /// The content of the file that `open` gives, as often as it is called.
    pub(super) fn of_file<'r, R: Read + 'r>(
        &self,
        open: impl Fn() -> io::Result<R>,
    ) -> io::Result<Content<'r>> {
        let has_ending = Packer::named_by(self.path).is_some();
        let (magic, bytes) = peek(open()?)?;
        let Some(packer) = sniff::packer(&magic) else {
            // This refuses a file that is cut within its magic number.
            let is_strict = self.is_named && has_ending && self.may_unpack;
            let bytes = if is_strict { decompressed(bytes, self.raw)? } else { Box::new(bytes) };
            return Ok(Content::new(bytes, Form::AsGiven, None));
        };
        let mut held = Vec::new();
        let rest = decompressed(bytes, self.raw).and_then(|mut content| {
            content.by_ref().take(sniff::HEAD).read_to_end(&mut held).map(|_| content)
        });
        let is_sequences = sniff::is_sequence_file(&held, sniff::has_sequence_ending(self.path));
        let is_wanted =
            self.is_named && is_sequences || self.has_free_name && sniff::is_readable(&held);
        let damaged =
            |error: io::Error| Ok(Content::new(open()?, Form::AsGiven, Some(error.to_string())));
        let mut rest = match rest {
            Err(error) if self.is_named && self.may_unpack && (has_ending || is_sequences) => {
                return Err(error);
            }
            Err(error) => return damaged(error),
            Ok(_) if !is_wanted || !self.may_unpack => {
                return Ok(Content::new(
                    open()?,
                    Form::KeptPacked,
                    Some(kept_packed(packer, &held)),
                ));
            }
            Ok(rest) if self.is_named => {
                return Ok(Content::new(Cursor::new(held).chain(rest), Form::Unpacked, None));
            }
            Ok(rest) => rest,
        };
        match rest
            .by_ref()
            .take(HELD)
            .read_to_end(&mut held)
            .and_then(|_| io::copy(&mut rest, &mut io::sink()))
        {
            Ok(0) => Ok(Content::new(Cursor::new(held), Form::Unpacked, None)),
            Ok(_) => Ok(Content::new(decompressed(open()?, self.raw)?, Form::Unpacked, None)),
            Err(error) => damaged(error),
        }
    }
}
