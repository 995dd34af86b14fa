//! `grep`: chooses the samples and files in which a [`Grep`] looks for lines, and unpacks and decodes them.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use ahash::AHashMap;
use bstr::ByteSlice;
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use same_file::Handle;

use super::Source;
use super::input::names::{has_extension, is_stdin, label};
use super::input::{Input, TreeWalker, is_archive, read_all};
use crate::Archive;
use crate::archive::MAGIC;
use crate::builder::sniff::{MAGIC_LEN, packer};
use crate::error::{Error, Result};
use crate::formats::compression::decompressed;
use crate::formats::containers::{Links, Member, each_member, each_member_of_file, is_container};
use crate::formats::globs::Globs;
use crate::grammar::Id;
use crate::grep::{Grep, Haystack};
use crate::observer::warning;
use crate::warning::and_more;

/// How deep files may lie within other files. A file can be made to hold itself.
const MOST_DEPTH: usize = 16;
/// The archives among one archive's samples stay open up to this many bytes in all, with their text unpacked.
const KEPT_OPEN: u64 = 1 << 22;

/// The options of `grep` besides its [`GrepOptions`](crate::grep::GrepOptions).
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Globs that choose among samples and among the files below directories, as in ripgrep.
    pub globs: Vec<String>,
    /// Makes it an error to search the file that standard output goes to, where printed lines would be found
    /// again without end.
    pub refuses_stdout: bool,
}

/// Turns UTF-16 with a byte-order mark into UTF-8, and drops the mark. All other bytes stay as they are.
fn decoded(bytes: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)
}

/// The patterns in a file: each line that is not blank. The file is unpacked and decoded as a text is.
pub fn pattern_list(path: impl AsRef<Path>, input: &Input) -> Result<Vec<Vec<u8>>> {
    let list = input.with_content(path.as_ref(), |content| read_all(&mut decoded(content)))?;
    Ok(list.lines().filter(|line| !line.trim_ascii().is_empty()).map(Vec::from).collect())
}

/// Reads enough of a stream to tell what it is, but waits for nothing after a line end.
fn read_head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let mut part = [0; 1 << 13];
    while (head.len() as u64) < MAGIC_LEN && (!head.contains(&b'\n') || MAGIC.starts_with(&head)) {
        match stream.read(&mut part) {
            Ok(0) => break,
            Ok(len) => head.extend_from_slice(&part[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(head)
}

/// A file or sample that the walk has come to.
#[derive(Clone)]
struct Place {
    name: String,
    /// How many bytes at the beginning of the name the globs do not see.
    hidden: usize,
    /// Whether the globs choose the place, or a file that holds it.
    is_chosen: bool,
    /// How many directories and files were opened to reach the place: 0 if the user named it.
    depth: usize,
    is_alone: bool,
    /// Whether the bytes come from a pipe or a terminal, which may stay open.
    is_live: bool,
}

/// Why the walk leaves a place early.
enum Stop<E> {
    /// The place cannot be read, and the walk goes on after it.
    Unreadable(Error),
    /// The visitor ends the walk.
    Visitor(E),
}

impl<E, C: Into<Error>> From<C> for Stop<E> {
    fn from(cause: C) -> Self {
        Self::Unreadable(cause.into())
    }
}

/// What a sample's bytes were found to be.
enum Content {
    Text,
    Archive(Archive),
}

/// The content of an archive's samples by their symbols, so that an unchanged file of a tree is opened once.
#[derive(Default)]
struct Seen {
    contents: AHashMap<Id, Content>,
    open_bytes: u64,
}

impl Seen {
    fn keep(&mut self, symbol: Option<Id>, content: Content) {
        if let Content::Archive(archive) = &content {
            self.open_bytes += archive.as_bytes().len() as u64 + archive.grammar().text.len();
            if self.open_bytes > KEPT_OPEN {
                return;
            }
        }
        self.contents.extend(symbol.zip(Some(content)));
    }
}

/// What the sources of one run share.
struct Walk<'w, E> {
    input: Input,
    grep: &'w Grep,
    globs: Globs,
    /// Globs that choose all that `globs` does not leave out by `!`.
    unless_excluded: Globs,
    has_several_archives: bool,
    /// The file that must not be searched.
    output: Option<Handle>,
    visit: &'w mut dyn FnMut(Result<Haystack>) -> Result<(), E>,
}

impl<E> Walk<'_, E> {
    /// Runs `search` on a place, and tells the visitor if the place cannot be read.
    fn attempt(
        &mut self,
        place: &Place,
        search: impl FnOnce(&mut Self) -> Result<(), Stop<E>>,
    ) -> Result<(), Stop<E>> {
        let error = match (place.depth <= MOST_DEPTH).then(|| search(self)) {
            None => Error::Limit(format!("it lies within more than {MOST_DEPTH} other files")),
            Some(Err(Stop::Unreadable(error))) => error,
            Some(ended) => return ended,
        };
        let is_named = matches!(error, Error::File { .. });
        self.report(Err(if is_named { error } else { error.in_file(&place.name) }))
    }

    fn report(&mut self, haystack: Result<Haystack>) -> Result<(), Stop<E>> {
        (self.visit)(haystack).map_err(Stop::Visitor)
    }

    /// The place called `name` within `parent`, unless neither it nor anything in it is to be searched.
    fn enter(&self, parent: &Place, name: String) -> Option<Place> {
        let seen = &name[parent.hidden..];
        let is_chosen =
            if parent.is_chosen { &self.unless_excluded } else { &self.globs }.choose(seen);
        let has_files = || has_extension(name.as_ref(), &["slp"]) || is_container(name.as_ref());
        let is_wanted = is_chosen || has_files() && self.unless_excluded.choose(seen);
        // An index holds nothing that its archive does not.
        let is_wanted = is_wanted && !name.ends_with(".slp.idx");
        let depth = parent.depth + 1;
        is_wanted.then_some(Place { name, is_chosen, depth, is_live: false, ..*parent })
    }

    fn text(&mut self, place: &Place, mut haystack: Haystack) -> Result<(), Stop<E>> {
        if place.depth > 0 && !place.is_chosen {
            return Ok(());
        }
        haystack.name.clone_from(&place.name);
        haystack.is_alone = place.is_alone;
        haystack.is_live = place.is_live;
        self.report(Ok(haystack))
    }

    /// Searches the bytes of a file or of a sample, whatever they are.
    fn stream(&mut self, place: &Place, bytes: &mut dyn Read) -> Result<(), Stop<E>> {
        let name = Path::new(&place.name);
        if is_container(name) {
            let links = each_member(name, bytes, |member| self.member(place, member))?;
            self.warn_of_links(place, &links);
            return Ok(());
        }
        let head = read_head(bytes)?;
        if packer(&head).is_none() {
            return self.unpacked(place, &head, bytes);
        }
        let packed = Cursor::new(head).chain(bytes);
        let mut content = decompressed(packed, self.input.raw)?;
        self.unpacked(place, &read_head(&mut content)?, &mut content)
    }

    fn unpacked(&mut self, place: &Place, head: &[u8], rest: &mut dyn Read) -> Result<(), Stop<E>> {
        let mut bytes = head.chain(rest);
        if head.starts_with(&MAGIC) {
            return self.archive(place, &Archive::from_stream(bytes)?);
        }
        // The decoder waits for three bytes, which a short line in a pipe does not have.
        match Encoding::for_bom(head) {
            Some(_) => self.text(place, self.grep.stream("", &mut decoded(bytes))),
            None => self.text(place, self.grep.stream("", &mut bytes)),
        }
    }

    fn member(&mut self, container: &Place, member: Member) -> Result<(), Stop<E>> {
        let parent = Place { is_alone: false, ..container.clone() };
        let name = format!("{}/{}", container.name, member.path);
        let Some(place) = self.enter(&parent, name) else { return Ok(()) };
        self.attempt(&place, |walk| walk.stream(&place, member.bytes))
    }

    fn warn_of_links(&self, container: &Place, links: &Links) {
        let Some(first) = links.first() else { return };
        let more = and_more(links.len() - 1);
        let name = &container.name;
        warning!(self.input.observer, Skipped, "{name}/{first}{more}: left out, as it is a link");
    }

    fn sample(
        &mut self,
        place: &Place,
        mut haystack: Haystack,
        seen: &mut Seen,
    ) -> Result<(), Stop<E>> {
        let is_container = is_container(place.name.as_ref());
        let symbol = haystack.symbol().filter(|_| !is_container);
        match symbol.and_then(|symbol| seen.contents.get(&symbol)) {
            Some(Content::Text) => return self.text(place, haystack),
            Some(Content::Archive(archive)) => return self.archive(place, archive),
            None => {}
        }
        let is_wrapped = |head: &[u8]| {
            is_container || packer(head).is_some() || Encoding::for_bom(head).is_some()
        };
        match haystack.sample_and_head(MAGIC_LEN)? {
            Some((sample, head)) if is_wrapped(&head) => self.stream(place, &mut sample.reader()?),
            Some((sample, head)) if head.starts_with(&MAGIC) => {
                let archive = Archive::from_stream(sample.reader()?)?;
                seen.keep(symbol, Content::Archive(archive.clone()));
                self.archive(place, &archive)
            }
            _ => {
                seen.keep(symbol, Content::Text);
                self.text(place, haystack)
            }
        }
    }

    fn archive(&mut self, place: &Place, archive: &Archive) -> Result<(), Stop<E>> {
        let is_named = place.depth == 0;
        let has_prefix = !is_named || self.has_several_archives;
        let prefix = if has_prefix { format!("{}/", place.name) } else { String::new() };
        let parent = Place {
            hidden: if is_named { prefix.len() } else { place.hidden },
            is_alone: place.is_alone && archive.samples().len() == 1,
            ..place.clone()
        };
        let mut seen = Seen::default();
        self.grep.each_sample(archive, |haystack| {
            let Some(place) = self.enter(&parent, [&prefix[..], &haystack.name].concat()) else {
                return Ok(());
            };
            self.attempt(&place, |walk| walk.sample(&place, haystack, &mut seen))
        })
    }

    fn file(&mut self, place: &Place, path: &Path) -> Result<(), Stop<E>> {
        let is_named = place.depth == 0;
        if is_named && self.input.is_grammar(path) {
            let grammar = self.input.open(path)?;
            return self.grep.each_sample(&grammar, |haystack| self.text(place, haystack));
        }
        let mut handle =
            if is_stdin(path) { Handle::stdin() } else { Handle::from_file(File::open(path)?) }?;
        if self.output.as_ref() == Some(&handle) {
            return Err(Error::Invalid("input file is also the output".into()).into());
        }
        if is_container(path) {
            let links = each_member_of_file(path, |member| self.member(place, member))?;
            self.warn_of_links(place, &links);
            return Ok(());
        }
        let file = handle.as_file_mut();
        let is_live = !file.metadata()?.is_file();
        let head = read_head(file)?;
        // Other programs use the ending `.slp` too, so below a directory only the magic number counts.
        if (is_named || head.starts_with(&MAGIC)) && !is_live && is_archive(path) {
            // Every symbol may be read, so an index would only be in the way.
            return self.archive(place, &Archive::open_without_index(path)?);
        }
        self.stream(&Place { is_live, ..place.clone() }, &mut head.chain(file))
    }

    fn tree(
        &mut self,
        place: &Place,
        folder: &Path,
        walker: &mut TreeWalker,
    ) -> Result<(), Stop<E>> {
        let parent = Place { is_alone: false, ..place.clone() };
        walker.files_below(folder).into_iter().try_for_each(|file| {
            let path = match file {
                Ok(file) => file.source.path,
                Err(error) => return self.report(Err(error)),
            };
            let Some(place) = self.enter(&parent, label(&path)) else { return Ok(()) };
            self.attempt(&place, |walk| walk.file(&place, &path))
        })
    }
}

/// Gives `visit` each sample and file that the sources stand for, or the reason why it cannot be opened.
///
/// A file is named by its path. A sample has `ARCHIVE/` before its name, unless its archive is the only one
/// among the sources, and a file in a tar or a zip is named as in `x.zip/data/a.txt`.
/// Files and samples are unpacked, and decoded if they begin with a byte-order mark.
pub fn run<E: From<Error>>(
    grep: &Grep,
    sources: &[Source],
    options: &Options,
    mut visit: impl FnMut(Result<Haystack>) -> Result<(), E>,
) -> Result<(), E> {
    let is_archive = |source: &&Source| {
        source.archive.is_some() || !source.is_directory() && is_archive(&source.path)
    };
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|found| found.is_file());
    let mut has_visited = false;
    let mut walk = Walk {
        input: options.input.unmetered(),
        grep,
        globs: Globs::new(&options.globs)?,
        unless_excluded: Globs::new(&[&["*".into()], &options.globs[..]].concat())?,
        has_several_archives: sources.iter().filter(is_archive).count() > 1,
        output: options.refuses_stdout.then(Handle::stdout).and_then(Result::ok).filter(is_file),
        visit: &mut |haystack| {
            has_visited = true;
            visit(haystack)
        },
    };
    let mut walker = TreeWalker::new(&options.input.outputs);
    for source @ Source { path, archive } in sources {
        let place = Place {
            name: if is_stdin(path) { "(standard input)".into() } else { label(path) },
            hidden: 0,
            is_chosen: false,
            depth: 0,
            is_alone: sources.len() == 1,
            is_live: false,
        };
        let searched = walk.attempt(&place, |walk| match archive {
            Some(archive) => walk.archive(&place, archive),
            None if source.is_directory() => walk.tree(&place, path, &mut walker),
            None => walk.file(&place, path),
        });
        if let Err(Stop::Visitor(end)) = searched {
            return Err(end);
        }
    }
    walker.left_out.warn(&options.input.observer);
    if !has_visited && !options.globs.is_empty() {
        warning!(
            options.input.observer,
            Skipped,
            "no sample's name matches the globs, so nothing was searched"
        );
    }
    Ok(())
}
