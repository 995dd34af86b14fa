"""Simulated sequences, and the answers by brute force."""

import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sysconfig.get_path("scripts")) / "slpcpm"


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def reverse_complement(letters):
    return letters.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def turned(letters, strand, offset):
    letters = reverse_complement(letters) if strand == "-" else letters
    return letters[offset:] + letters[:offset]


def relative(rng, letters, edits):
    """A random turn of a circle, after up to that many edits."""
    for _ in range(edits):
        at = rng.randrange(len(letters))
        letters = letters[:at] + dna(rng, rng.randrange(2)) + letters[at + rng.randrange(2) :]
    return turned(letters, rng.choice("+-"), rng.randrange(len(letters)))


def write_fasta(path, records):
    Path(path).write_text("".join(f">{name}\n{letters}\n" for name, letters in records.items()))
    return path


def distances_to_prefixes(pattern, text):
    row = list(range(len(text) + 1))
    for letter in pattern:
        above = row
        row = [above[0] + 1]
        for at, other in enumerate(text):
            row.append(min(above[at] + (letter != other), above[at + 1] + 1, row[at] + 1))
    return row


def starts(pattern, text, k, linear=False, hamming=False):
    def is_start(rotation, rest):
        if hamming:
            return len(rest) >= len(rotation) and sum(map(str.__ne__, rotation, rest)) <= k
        return min(distances_to_prefixes(rotation, rest)[1:]) <= k

    rotations = [turned(pattern, "+", offset) for offset in range(1 if linear else len(pattern))]
    return [
        at
        for at in range(len(text))
        if any(is_start(rotation, text[at : at + len(pattern) + k]) for rotation in rotations)
    ]


def closest_turn(reference, circle):
    """The edits, the strand and the offset."""
    return min(
        (distances_to_prefixes(reference, turned(circle, strand, offset))[-1], strand, offset)
        for strand in "+-"
        for offset in range(len(circle))
    )


def starts_of_chain(chain):
    copies = range(chain.copies)
    return [at + copy * chain.step for copy in copies for at in range(chain.start, chain.end)]


def as_printed(row):
    """A row's fields as the command writes them."""
    return {
        field: f"{value:.2f}" if isinstance(value, float) else str(value)
        for field, value in row._asdict().items()
    }
