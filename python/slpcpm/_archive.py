"""Archives."""

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Literal, SupportsIndex, TypeAlias

from . import _native
from ._letters import Letters, Several, as_bytes, as_text, is_several, named
from ._record import Record
from ._rows import Coverage, Position, Sample, ScreenHit
from ._search import Matches
from ._sequences import header_and_letters, with_names

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Oligo(str):
    """Letters that their file calls a primer or a probe, and that `search` so does not rotate."""

    @property
    def oligo(self) -> bytes:
        return as_bytes(self)


def pattern_source(pattern: Any) -> bytes | str | tuple[_native.Archive, int]:
    if isinstance(pattern, Oligo):
        return pattern
    if isinstance(pattern, os.PathLike):
        return os.fsdecode(pattern)
    return (pattern._archive, pattern._index) if isinstance(pattern, Record) else as_bytes(pattern)


def pattern_sources(pattern: Any) -> tuple[list[Any], list[Any]]:
    """The patterns' names, unless their file has them, and each as the native module takes it."""
    if isinstance(pattern, os.PathLike) or not is_several(pattern):
        return [] if is_several(pattern) else [None], [(None, pattern_source(pattern))]
    pairs = named(pattern)
    return [key for key, _ in pairs], [(repr(key), pattern_source(item)) for key, item in pairs]


def paths_of(paths: Path | Iterable[Path]) -> list[str]:
    several = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    return [os.fsdecode(path) for path in several]


def additions(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `compress`, with its inputs sorted into `paths` and `sequences`."""

    def is_path(value: object) -> bool:
        return isinstance(value, str | bytes | os.PathLike)

    inputs, raw = arguments["paths"], arguments["raw"]
    files: list[Any] = []
    if not hasattr(inputs, "items"):
        given = list(inputs) if is_several(inputs) and not is_path(inputs) else [inputs]
        files, inputs = list(filter(is_path, given)), [item for item in given if not is_path(item)]
    sequences = [
        (str(name).encode(), as_bytes(letters)) if raw else header_and_letters(name, letters)
        for name, letters in with_names(inputs)
    ]
    if arguments["sample"] is not None and (raw or not sequences):
        raise ValueError("sample names the sequences in memory, unless they are raw")
    return arguments | {"paths": paths_of(files), "sequences": sequences}


class Archive:
    """Compressed sequences, from `compress` or `open`. Any number of threads may share one.

    It is a sequence of `Record`s. `archive["chr1"]` finds one by its name, and
    `archive["a.fa", "chr1"]` by its sample and name.
    """

    def __init__(self, archive: _native.Archive) -> None:
        self._archive = archive
        self._samples, self._records, self._letters, self._bytes = archive.sizes()

    def search(
        self,
        pattern: Letters | Several,
        k: int | str = 0,
        *,
        linear: bool = False,
        circular: bool = False,
        hamming: bool = False,
        iupac: bool | None = None,
        strand: Literal["both", "forward", "reverse"] = "both",
        circular_text: Literal["none", "tagged", "all"] | None = None,
        samples: str | Iterable[str] | None = None,
        raw: bool = False,
    ) -> Matches:
        """Find where any rotation of a pattern occurs within `k` edits, without decompressing.

        A dict or list of patterns is searched much faster than one after another. Rows name their
        pattern by key or index, and a lone pattern None. A percentage is of each pattern's length.
        Sequence files ignore case, and nucleotides take U as T and have two strands.

        `linear` leaves out the rotations. An oligo, as its file or a vendor's marks call it, is
        rotated only with `circular`. `hamming` allows substitutions only, and with
        `iupac=False` a pattern's codes match only themselves. `circular_text` says in which records
        a match may pass the origin: by default in those that are tagged as circular. `samples`
        has the names or globs of the samples to search. `raw` searches the bytes of samples that
        could not be searched otherwise.
        """
        return self._search(False, locals())

    def search_any(
        self,
        pattern: Letters | Several,
        k: int | str = 0,
        *,
        linear: bool = False,
        circular: bool = False,
        hamming: bool = False,
        iupac: bool | None = None,
        strand: Literal["both", "forward", "reverse"] = "both",
        circular_text: Literal["none", "tagged", "all"] | None = None,
        samples: str | Iterable[str] | None = None,
        raw: bool = False,
    ) -> Position | None:
        """One of the starts that `search` would give, or None. It stops as soon as it has one."""
        return next(self._search(True, locals()).positions(), None)

    def _search(self, wants_any: bool, arguments: dict[str, Any]) -> Matches:
        keys, sources = pattern_sources(arguments["pattern"])
        names, found = _native.search(self._archive, sources, wants_any, arguments)
        return Matches(found, self._archive, keys or names)

    def screen(
        self,
        pattern: Letters | Several,
        k: int | str | None = None,
        *,
        min_identity: float | None = None,
        min_coverage: float | None = None,
        by: Literal["sample", "record"] | None = None,
        protein: bool = False,
        iupac: bool | None = None,
        samples: str | Iterable[str] | None = None,
    ) -> list[Coverage]:
        """Say which samples hold a pattern, even in pieces: one `Coverage` for each pattern and
        sample with a coverage of at least `min_coverage` percent (default 50). With `by="record"`,
        each record counts as a sample.

        Parts of the pattern are aligned, with at least `min_identity` percent (default 80).
        `k="5%"` is another way to write `min_identity=95`. Aligning is a heuristic, which needs an
        exact match of 11 or 16 bases, or of 5 residues.

        A protein is aligned with all six frames, or with protein samples. `protein=True` is needed
        only for one whose letters could be bases. An IUPAC code matches its bases, unless `iupac`
        is False, and N counts towards neither coverage nor identity. The rest is as for `search`.
        """
        return [Coverage(*cells) for cells in self._screen(False, locals())]

    def screen_hits(
        self,
        pattern: Letters | Several,
        *,
        min_identity: float | None = None,
        min_coverage: float | None = None,
        by: Literal["sample", "record"] | None = None,
        protein: bool = False,
        iupac: bool | None = None,
        samples: str | Iterable[str] | None = None,
    ) -> list[ScreenHit]:
        """Say where `screen` aligns the patterns: one `ScreenHit` for each place, with the pattern
        that fits it best.
        """
        return [ScreenHit(*cells) for cells in self._screen(True, locals())]

    def _screen(self, hits: bool, arguments: dict[str, Any]) -> list[list[Any]]:
        keys, sources = pattern_sources(arguments["pattern"])
        rows = _native.screen(self._archive, sources, hits, arguments)
        for number, also, cells in rows if keys else []:
            cells[0] = keys[number]
            if also:
                cells[ScreenHit._fields.index("also")] = [keys[rival] for rival in also]
        return [cells for _, _, cells in rows]

    def save(self, path: Path, *, force: bool = False) -> None:
        """Write the file, whole or not at all. `force` replaces an archive, but no other file.

        An index file beside it is renewed.
        """
        self._archive.save(os.fsdecode(path), force)

    def append(
        self,
        paths: Any,
        *,
        raw: bool = False,
        alphabet: Literal["auto", "nucleotide", "protein"] = "auto",
        sample: str | None = None,
        exclude: str | Iterable[str] = (),
        prefix: str | None = None,
        keep_packed: bool = False,
        level: int | None = None,
    ) -> "Archive":
        """Give a new archive with this one's samples, and then the inputs, as for `compress`.

        The new samples reuse the old sequence. No file changes until the result is saved.
        """
        return Archive(_native.compress(self._archive, None, additions(locals())))

    def with_assembly_info(self, paths: Path | Iterable[Path]) -> "Archive":
        """Give the same archive, with the circles of Flye's `assembly_info.txt` tagged as such."""
        return Archive(self._archive.with_assembly_info(paths_of(paths)))

    def samples(self) -> list[Sample]:
        """Describe each of the archive's input files."""
        return [Sample(*cells) for cells in self._archive.samples()]

    def decompress(self, sample: str | None = None) -> bytes:
        """Give samples back byte for byte, in order: one, those that a glob matches, or all."""
        if (content := self._archive.decompress(sample, None, False)) is None:
            raise KeyError(sample)
        return content

    def decompress_into(
        self, folder: Path, sample: str | None = None, *, force: bool = False
    ) -> None:
        """Write the samples of `decompress` to `folder` by name. Only `force` replaces files.

        Nothing is written if any name is absolute, holds `..`, clashes or passes through a link.
        """
        if self._archive.decompress(sample, os.fsdecode(folder), force) is None:
            raise KeyError(sample)

    @property
    def index_file(self) -> str:
        """The state of the index file: "none", "current", "stale" or "damaged"."""
        return self._archive.index_file()

    def verify(self) -> None:
        """Raise `ValueError` if a sample or the index file is not as it was written."""
        self._archive.verify()

    @cached_property
    def _places(self) -> dict[str | tuple[str, str], list[int]]:
        places: dict[str | tuple[str, str], list[int]] = {}
        for index, record in enumerate(self):
            places.setdefault(record.name, []).append(index)
            places.setdefault((record.sample, record.name), []).append(index)
        return places

    def __getitem__(self, key: SupportsIndex | str | tuple[str, str]) -> Record:
        if isinstance(key, str | tuple):
            index, *others = self._places[key]
            if others:
                raise ValueError(
                    f"{len(others) + 1} records are named {key!r}; "
                    "choose one by its sample and name, or by its number"
                )
            return Record(self._archive, index)
        if not isinstance(key, SupportsIndex):
            raise TypeError(f"a record is chosen by its number or name, not by {key!r}")
        if not -len(self) <= key.__index__() < len(self):
            raise IndexError(f"the archive has {len(self)} records, and no {key}")
        return Record(self._archive, key.__index__() % len(self))

    def __contains__(self, key: str | tuple[str, str] | Record) -> bool:
        return key._archive is self._archive if isinstance(key, Record) else key in self._places

    def __iter__(self) -> Iterator[Record]:
        return (Record(self._archive, index) for index in range(len(self)))

    def __len__(self) -> int:
        return self._records

    def __repr__(self) -> str:
        return (
            f"<Archive samples={self._samples} records={self._records} "
            f"letters={self._letters} bytes={self._bytes}>"
        )


class Index(Archive):
    """An archive with an index in memory, which makes each of many separate searches cheap."""

    def __init__(self, archive: Archive) -> None:
        super().__init__(archive._archive.indexed())


def open(path: Path, *, index: bool = True) -> Archive:
    """Open a `.slp` file. It is mapped into memory, so do not change it in place meanwhile.

    The file that `slpcpm.index` wrote beside it is used, unless `index` is false.
    """
    return Archive(_native.open(os.fsdecode(path), index))


def index(path: Path) -> None:
    """Write `FILE.slp.idx` beside an archive's file, with which searches take milliseconds."""
    _native.index(os.fsdecode(path))


def compress(
    paths: Any,
    *,
    raw: bool = False,
    alphabet: Literal["auto", "nucleotide", "protein"] = "auto",
    sample: str | None = None,
    exclude: str | Iterable[str] = (),
    prefix: str | None = None,
    keep_packed: bool = False,
    level: int | None = None,
) -> Archive:
    """Compress files, or sequences in memory, into an archive in memory.

    A `str` or path names a file, which becomes a sample. FASTA, FASTQ, GenBank, EMBL, SnapGene,
    GFA, GFF3 and `.slg` are read, plain or in gzip, zstd or xz. Any other file is one record of
    bytes, as every file is with `raw`. `alphabet` says what the letters are, if the guess is wrong.

    A directory stands for every file below it, except any that a glob of `exclude` matches.
    `prefix` comes before the names of all files, `keep_packed` unpacks none of them, and `level`
    is zstd's level for text.

    A dict of sequences, and any `SeqRecord`s, `Record`s, `Seq`s or pairs of a name and letters,
    become the records of one further `sample`, called "sequences" by default. With `raw`, each is
    a sample of its own.
    """
    return Archive(_native.compress(None, None, additions(locals())))


def append(
    archive: Path,
    paths: Any,
    *,
    raw: bool = False,
    alphabet: Literal["auto", "nucleotide", "protein"] = "auto",
    sample: str | None = None,
    exclude: str | Iterable[str] = (),
    prefix: str | None = None,
    keep_packed: bool = False,
    level: int | None = None,
) -> None:
    """Add inputs, as for `compress`, to an archive's file, and renew its index.

    A missing archive is made, and a file that it has already is passed over.
    Appends to one file, from Python or the command, wait for each other, so none is lost.
    """
    _native.compress(None, os.fsdecode(archive), additions(locals()))


def import_repair(rules: Path, top: Path, format: Literal["navarro", "bigrepair"]) -> Archive:
    """Make an archive of the `.R` and the `.C` file of RePair or BigRePair."""
    return Archive(_native.import_repair(os.fsdecode(rules), os.fsdecode(top), locals()))


def pattern_list(path: Path) -> dict[str, str]:
    """Read a list or a table of patterns, such as primers from a spreadsheet, by their names.

    A string that the table calls an oligo remembers that, so `search` does not rotate it.
    """
    return {
        name.decode(errors="replace"): (Oligo if is_oligo else str)(as_text(letters))
        for name, letters, is_oligo in _native.pattern_list(os.fsdecode(path))
    }
