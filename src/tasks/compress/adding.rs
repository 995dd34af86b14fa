//! Adds what was listed to a builder, and passes over what the archive has already.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read, Write};
use std::path::Path;

use bstr::ByteSlice;

use super::listing::{Kind, Listed, Lister, joined, name_of};
use super::names::{Claims, as_text};
use super::unpacking::{Content, Rules};
use crate::archive::attributes::{Form, Origin, TreeEntry};
use crate::builder::sniff;
use crate::error::{Error, Result};
use crate::formats::compression::peek;
use crate::formats::containers::{Member, each_member_of_file, is_container};
use crate::formats::packer::Packer;
use crate::tasks::input::names::{label, unpacked_name};
use crate::tasks::input::{Input, InputFile, is_archive};
use crate::{Archive, Builder, Extent, Sample};

/// The owners of names.
const OLD: usize = 0;
const NEW: usize = 1;

pub(super) struct Adder<'a> {
    pub(super) builder: Builder,
    pub(super) input: Input,
    pub(super) keeps_packed: bool,
    /// What the archive has already, by path. A link has its target, and a directory none.
    old_samples: HashMap<&'a [u8], Sample<'a>>,
    old_entries: HashMap<&'a [u8], &'a Option<Vec<u8>>>,
    claims: Claims,
    /// The names of all that was listed, which an unpacked file must not take.
    listed: HashSet<Vec<u8>>,
    /// The samples of the files that the user named.
    pub(super) named: HashSet<String>,
    pub(super) has_added: bool,
}

/// The size and the checksum of what is written to it.
#[derive(Default)]
struct Fingerprint(u64, crc32fast::Hasher);

impl Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        self.1.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn origin_path(name: &[u8]) -> Option<Vec<u8>> {
    (!name.is_utf8()).then(|| name.into())
}

impl<'a> Adder<'a> {
    pub(super) fn new(
        before: Option<&'a Archive>,
        input: Input,
        listed: &[Listed],
    ) -> Result<Self> {
        let samples = before.iter().flat_map(|old| old.samples());
        let old_samples: HashMap<_, _> = samples.map(|sample| (sample.path(), sample)).collect();
        let entries = before.iter().flat_map(|old| old.tree_entries());
        let old_entries: HashMap<_, _> =
            entries.map(|entry| (&entry.path[..], &entry.target)).collect();
        let mut claims = Claims::default();
        old_samples.keys().for_each(|name| _ = claims.claim(name, false, OLD));
        old_entries.iter().for_each(|(name, target)| _ = claims.claim(name, target.is_none(), OLD));
        Ok(Self {
            builder: before.map_or(Ok(Builder::new()), Builder::extending)?,
            input,
            keeps_packed: false,
            old_samples,
            old_entries,
            claims,
            listed: listed.iter().map(|listed| listed.name.clone()).collect(),
            named: HashSet::new(),
            has_added: false,
        })
    }

    fn claim(&mut self, name: &[u8], is_directory: bool) -> Result<()> {
        self.has_added = true;
        match self.claims.claim(name, is_directory, NEW) {
            None => Ok(()),
            Some(OLD) => Err(Error::NameTaken(as_text(name))),
            Some(_) => Err(Error::DuplicateSample(as_text(name))),
        }
    }

    fn add_entry(&mut self, entry: TreeEntry) -> Result<()> {
        if !entry.path.is_empty() && self.old_entries.get(&entry.path[..]) != Some(&&entry.target) {
            self.claim(&entry.path, entry.target.is_none())?;
            self.builder.add_tree_entry(entry);
        }
        Ok(())
    }

    /// Whether the archive has a sample of this name with these bytes. One with other bytes is an error.
    fn has_already(&self, name: &[u8], bytes: impl FnOnce() -> Result<(u64, u32)>) -> Result<bool> {
        match self.old_samples.get(name) {
            None => Ok(false),
            Some(old) if bytes()? == (old.size(), old.entry().checksum) => Ok(true),
            Some(_) => Err(Error::NameTaken(as_text(name))),
        }
    }

    /// Adds a directory, a link, a file, or the files of a tar, a zip or an archive that the user named.
    pub(super) fn add(&mut self, listed: &Listed, lister: &mut Lister) -> Result<()> {
        let Listed { path, name, kind, is_in_tree, attributes } = listed;
        let entry = |target| TreeEntry { path: name.clone(), target, attributes: *attributes };
        let is_opened = !is_in_tree && !self.input.raw;
        let input = self.input.clone();
        match kind {
            Kind::Directory => self.add_entry(entry(None)),
            Kind::Link(target) => self.add_entry(entry(Some(target.clone()))),
            _ if is_opened && is_container(path) => self.add_members(listed, lister),
            Kind::File if is_opened && is_archive(path) => {
                let prefix = name.rsplit_once_str("/").unwrap_or_default().0;
                let added =
                    Archive::open_without_index(path).map(|old| self.add_archive(&old, prefix))?;
                added.map_err(|error| error.in_file(path))
            }
            Kind::Stream => {
                let content =
                    input.bytes(path).and_then(|bytes| self.rules(listed).of_stream(bytes));
                self.add_content(listed, content)
            }
            Kind::File if is_container(path) && *is_in_tree => {
                self.add_content(listed, input.bytes(path).map(|bytes| self.whole(bytes)))
            }
            Kind::File => {
                self.add_content(listed, self.rules(listed).of_file(|| input.bytes(path)))
            }
        }
    }

    /// A container that is kept as its bytes.
    fn whole<'r>(&self, bytes: impl Read + 'r) -> Content<'r> {
        let caveat =
            (!self.input.raw).then(|| "it is a tar or zip file that was kept whole".into());
        Content::new(bytes, Form::AsGiven, caveat)
    }

    fn rules<'l>(&self, listed: &'l Listed) -> Rules<'l> {
        let path = &listed.path;
        let shorter = || name_of(&unpacked_name(&listed.name.to_path_lossy()));
        let is_free = |name: Vec<u8>| !self.listed.contains(&name) && !self.claims.has(&name);
        // A file that the archive has is compared in the form in which it was stored.
        let was_unpacked = self.old_samples.get(&listed.name[..]).map(|old| {
            matches!(old.entry().origin.form, Form::Unpacked | Form::Unknown) && old.is_searchable()
                || old.entry().origin.form == Form::Unpacked
        });
        Rules {
            path,
            is_named: !listed.is_in_tree,
            has_free_name: Packer::named_by(path).is_some()
                && was_unpacked.unwrap_or_else(|| is_free(shorter())),
            may_unpack: was_unpacked.unwrap_or(!self.keeps_packed),
            raw: self.input.raw,
        }
    }

    fn add_content(&mut self, listed: &Listed, content: io::Result<Content>) -> Result<()> {
        let Listed { path, name, is_in_tree, attributes, .. } = listed;
        let add = || {
            let Content { mut bytes, form, caveat } = content?;
            let fingerprint = || {
                let mut seen = Fingerprint::default();
                io::copy(&mut bytes, &mut seen)?;
                Ok((seen.0, seen.1.finalize()))
            };
            if self.has_already(name, fingerprint)? {
                return Ok(());
            }
            self.claim(name, false)?;
            let file = InputFile::found(path, as_text(name), *is_in_tree);
            match caveat {
                Some(cause) if !self.input.raw || form == Form::KeptPacked => {
                    self.builder.add_unread(&file.name, bytes, cause)?
                }
                _ => self.input.add_content(&mut self.builder, &file, &mut bytes)?,
            }
            self.builder.set_origin(Origin {
                form,
                attributes: *attributes,
                path: origin_path(name),
            });
            self.named.extend((!is_in_tree).then_some(file.name));
            Ok(())
        };
        add().map_err(|error: Error| error.in_file(label(path)))
    }

    fn add_members(&mut self, container: &Listed, lister: &mut Lister) -> Result<()> {
        let path = &container.path;
        let _progress =
            self.input.observer.begin(&format!("reading {}", label(path)), Extent::Unknown);
        let links =
            each_member_of_file(path, |member| match lister.excludes_member(path, &member.path) {
                true => Ok(()),
                false => self.add_member(container, member),
            })?;
        for link in links {
            if !lister.excludes_member(path, &link) {
                lister.left_out.add(path.join(link), "it is a link");
            }
        }
        Ok(())
    }

    fn add_member(&mut self, container: &Listed, member: Member) -> Result<()> {
        let listed = Listed {
            path: container.path.join(&member.path),
            name: joined(&container.name, member.path.as_bytes()),
            kind: Kind::File,
            is_in_tree: true,
            attributes: member.attributes,
        };
        // A member can be read only once, so one that may have to be kept as it is is held in memory.
        let mut held = Vec::new();
        let content = peek(member.bytes).and_then(|(magic, mut bytes)| {
            if is_container(Path::new(&member.path)) {
                return Ok(self.whole(bytes));
            }
            if sniff::packer(&magic).is_none() {
                return Ok(Content::new(bytes, Form::AsGiven, None));
            }
            bytes.read_to_end(&mut held)?;
            let held = &held[..];
            self.rules(&listed).of_file(|| Ok(held))
        });
        self.add_content(&listed, content)
    }

    /// Adds all that another archive holds, with `prefix` before each name.
    pub(super) fn add_archive(&mut self, archive: &Archive, prefix: &[u8]) -> Result<()> {
        for entry in archive.tree_entries() {
            self.add_entry(TreeEntry { path: joined(prefix, &entry.path), ..entry.clone() })?;
        }
        for sample in archive.samples() {
            let name = joined(prefix, sample.path());
            if !self.has_already(&name, || Ok((sample.size(), sample.entry().checksum)))? {
                self.claim(&name, false)?;
                self.builder.add_sample(sample, &as_text(&name))?;
                self.builder.set_origin(Origin {
                    path: origin_path(&name),
                    ..sample.entry().origin.clone()
                });
            }
        }
        Ok(())
    }
}
