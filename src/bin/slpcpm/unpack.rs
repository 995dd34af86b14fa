//! Undoes gzip, zstd and xz, which are told by their content.

use std::io::{self, Cursor, Read};

/// Reads a stream's first bytes, and puts them back.
pub fn peek<'a>(mut input: impl Read + 'a) -> io::Result<(Vec<u8>, impl Read + 'a)> {
    let mut head = Vec::new();
    input.by_ref().take(16).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

pub fn unpacked<'a>(input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    use flate2::read::MultiGzDecoder;

    let (head, input) = peek(input)?;
    let (kind, decoder): (_, Box<dyn Read>) = match head[..] {
        [0x1F, 0x8B, 8, 4, .., b'B', b'C', 2, 0] => {
            ("bgzip", Box::new(MultiGzDecoder::new(Bgzip { input, tail: Vec::new() })))
        }
        [0x1F, 0x8B, 8, ..] => ("gzip", Box::new(MultiGzDecoder::new(input))),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            let mut decoder = zstd::Decoder::new(input)?;
            decoder.window_log_max(if usize::BITS == 64 { 31 } else { 30 })?;
            ("zstd", Box::new(decoder))
        }
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("xz", Box::new(liblzma::read::XzDecoder::new_multi_decoder(input)))
        }
        _ => return Ok(Box::new(input)),
    };
    Ok(Box::new(Unpacking { kind, decoder }))
}

/// Says which format a decoder's errors are about.
struct Unpacking<R> {
    kind: &'static str,
    decoder: R,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("truncated or damaged {} data: {error}", self.kind),
            )
        };
        self.decoder.read(buffer).map_err(explain)
    }
}

/// bgzip cut between two blocks is still sound gzip, and only its missing last block tells.
struct Bgzip<R> {
    input: R,
    tail: Vec<u8>,
}

/// The last block is empty, so its checksum and length are zero.
const BGZIP_END: [u8; 8] = [0; 8];

impl<R: Read> Read for Bgzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.tail.extend_from_slice(&buffer[len.saturating_sub(BGZIP_END.len())..len]);
        self.tail.drain(..self.tail.len().saturating_sub(BGZIP_END.len()));
        if len == 0 && !buffer.is_empty() && self.tail != BGZIP_END {
            return Err(io::Error::other("the end-of-file block is missing"));
        }
        Ok(len)
    }
}
