"""Print the batches' rows as one search or screen would."""

import argparse
import json
import re
import sys
import zlib
from collections import Counter, defaultdict
from pathlib import Path


def pattern_names(path: Path) -> list[bytes]:
    lines = (line.strip() for line in path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines())
    names = [(line[1:].split() or [b"."])[0] for line in lines if line.startswith(b">")]
    if not names or len(set(names)) < len(names):
        sys.exit(f"{path}: the patterns must be uncompressed FASTA with distinct names")
    return names


def cell(name: bytes) -> bytes:
    """As a table has it, with a first character escaped if a spreadsheet would act on that."""
    is_plain = re.fullmatch(r"[\w.-]*", name[1:].decode(errors="replace"))
    if name[0] in b'=@"' or name[0] in b"+-" and not is_plain:
        return b"\\x%02x" % name[0] + name[1:]
    return name


def bed_name(name: bytes) -> bytes:
    """The name as BED rows have it: at most 255 bytes, the last of them a checksum if it is cut."""
    if len(name) <= 255:
        return name
    ending = b"~%08x" % zlib.crc32(name)
    cut = next((at for at in range(255 - len(ending), 0, -1) if name[at] & 0xC0 != 0x80), 0)
    return name[:cut] + ending


def pattern_of(row: bytes, header: bytes) -> bytes:
    if header:
        return row.split(b"\t")[3 if header.startswith(b"#chrom") else 0]
    if row.startswith(b'{"pattern":'):
        fields = json.loads(row)
        if "count" in fields:
            sys.exit("counts are merged as a table only; leave out --format json")
        return cell(str(fields["pattern"]).encode())
    return row.split(b"\t")[0]


def stack(batches: list[Path]) -> None:
    """For rows that are ordered by sample, the batches just follow each other."""
    for number, batch in enumerate(batches):
        with batch.open("rb") as rows:
            header = rows.readline()
            sys.stdout.buffer.write(b"" if number else header)
            sys.stdout.buffer.writelines(rows)


def main(patterns: Path, batches: list[Path], first_only: bool) -> None:
    with batches[0].open("rb") as rows:
        header = rows.readline()
    # A screen's matrix, or its hits.
    if header.startswith(b"#sample\t") or b"\tstatus\t" in header:
        return stack(batches)
    names, header, out = [cell(name) for name in pattern_names(patterns)], b"", sys.stdout.buffer
    # Where each pattern's rows lie, so that the rows themselves need not fit in memory.
    places = defaultdict[bytes, dict[Path, tuple[int, int]]](dict)
    counts = Counter[bytes]()
    for batch in batches:
        with batch.open("rb") as rows:
            if (first := rows.readline()).startswith((b"#pattern\t", b"#chrom\t")):
                header = first
            at = rows.seek(len(header))
            for row in rows:
                name = pattern_of(row, header)
                start, count = places[name].get(batch, (at, 0))
                places[name][batch] = start, count + 1
                at += len(row)
                if header == b"#pattern\tcount\n":
                    counts[name] += int(row.split(b"\t")[1])
    if header.startswith(b"#chrom"):
        names = [bed_name(name) for name in names]
    if unknown := places.keys() - set(names):
        sys.exit(f"{patterns}: no pattern is named {unknown.pop()!r}")

    out.write(header)
    for name in names:
        if counts:
            out.write(b"%s\t%d\n" % (name, counts[name]))
            continue
        for batch, (start, count) in places[name].items():
            with batch.open("rb") as rows:
                rows.seek(start)
                out.writelines(rows.readline() for _ in range(count))
            if first_only:
                return None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", action="store_true", help="the batches have one row at most")
    parser.add_argument("patterns", type=Path)
    parser.add_argument("rows", type=Path, nargs="+")
    arguments = parser.parse_args()
    main(arguments.patterns, arguments.rows, arguments.first)
