"""Archives."""

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Literal, SupportsIndex, TypeAlias

from . import _native
from ._letters import Letters, Several, as_bytes, is_letters, named
from ._record import Record
from ._rows import Coverage
from ._search import Matches

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def pattern_source(pattern: Any) -> bytes | tuple[_native.Archive, int]:
    return (pattern._archive, pattern._index) if isinstance(pattern, Record) else as_bytes(pattern)


def pattern_sources(pattern: Any) -> tuple[list[Any], list[Any]]:
    """The patterns' names, and each as the native module takes it."""
    if is_letters(pattern) or not isinstance(pattern, Iterable):
        return [None], [(None, pattern_source(pattern))]
    pairs = named(pattern)
    return [name for name, _ in pairs], [(repr(name), pattern_source(one)) for name, one in pairs]


def sample_names(samples: str | Iterable[str] | None) -> list[str] | None:
    return None if samples is None else [samples] if isinstance(samples, str) else list(samples)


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
        hamming: bool = False,
        iupac: bool = False,
        strand: Literal["both", "forward", "reverse"] = "both",
        circular_text: Literal["none", "tagged", "all"] | None = None,
        samples: str | Iterable[str] | None = None,
    ) -> Matches:
        """Find where any rotation of a pattern occurs within `k` edits, without decompressing.

        A dict or list of patterns is searched much faster than one after another. Rows name their
        pattern by its key or place, and a lone one None. A percentage is of each one's length.
        Sequence files ignore case, and nucleotides take U as T and have two strands.

        `linear` leaves out the rotations, `hamming` allows substitutions only, and `iupac` lets a
        pattern's codes match their bases. `circular_text` says in which records a match may pass
        the origin: by default in none, with a warning if some are tagged as circular. `samples`
        names those to search.
        """
        names, sources = pattern_sources(pattern)
        options = {
            "linear": linear,
            "hamming": hamming,
            "iupac": iupac,
            "strand": strand,
            "circular_text": circular_text,
            "samples": sample_names(samples),
        }
        found = _native.search(self._archive, sources, k, options)
        return Matches(found, self._archive, names)

    def screen(
        self,
        pattern: Letters | Several,
        k: int | str = "5%",
        *,
        tile: int = 100,
        min_coverage: float = 50,
        iupac: bool = False,
        samples: str | Iterable[str] | None = None,
    ) -> list[Coverage]:
        """Say which samples hold a pattern, even in pieces: one `Coverage` for each pattern and
        sample that has at least `min_coverage` percent of it.

        A pattern is cut into tiles of at least `tile` letters. Each is looked for within `k` edits,
        anywhere in the sample, and a percentage is of the tile. The rest is as for `search`.
        """
        if tile < 1:
            raise ValueError("a tile needs at least one letter")
        if not 0 <= min_coverage <= 100:
            raise ValueError("min_coverage is a percentage from 0 to 100")
        names, sources = pattern_sources(pattern)
        options = {
            "linear": True,
            "hamming": False,
            "iupac": iupac,
            "strand": "both",
            "circular_text": "all",
            "samples": sample_names(samples),
        }
        rows = _native.screen(self._archive, sources, k, options, tile, min_coverage)
        return [Coverage(names[number], *cells) for number, *cells in rows]

    def save(self, path: Path, *, force: bool = False) -> None:
        """Write the file, whole or not at all. `force` replaces an archive, but no other file."""
        self._archive.save(os.fsdecode(path), force)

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


def open(path: Path) -> Archive:
    """Open a `.slp` file. It is mapped into memory, so do not change it in place meanwhile."""
    return Archive(_native.open(os.fsdecode(path)))


def compress(
    paths: Path | Iterable[Path],
    *,
    raw: bool = False,
    alphabet: Literal["auto", "nucleotide", "protein"] = "auto",
) -> Archive:
    """Compress files into an archive in memory, with one sample for each.

    FASTA, FASTQ, GenBank, EMBL, SnapGene, GFA, GFF3 and `.slg` are read, plain or in gzip, zstd or
    xz. Any other file is one record of bytes, as every file is with `raw`. `alphabet` says what the
    letters of sequence files are, if the guess is wrong.
    """
    several = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    names = [os.fsdecode(path) for path in several]
    if not names:
        raise ValueError("there are no files to compress")
    return Archive(_native.compress(names, raw, alphabet))
