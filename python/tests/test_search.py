from itertools import islice
from pathlib import Path

import pandas
import pytest
from Bio.Seq import Seq
from support import (
    as_printed,
    dna,
    relative,
    reverse_complement,
    starts,
    starts_of_chain,
    turned,
    write_fasta,
)

import slpcpm


@pytest.mark.parametrize("options", [{}, {"linear": True}, {"hamming": True}])
def test_find_agrees_with_brute_force(rng, options):
    for _ in range(80):
        pattern = "".join(rng.choices("abc", k=rng.randrange(1, 8)))
        text = "".join(rng.choices("abc", k=rng.randrange(30)))
        k = rng.randrange(3)
        expected = starts(pattern, text, k, **options)
        found = slpcpm.find(pattern, text, k, **options)
        assert list(found) == expected
        assert (found.count(), bool(found)) == (len(expected), bool(expected))
        assert sorted(at for chain in found.chains() for at in starts_of_chain(chain)) == expected


def test_starts_span_batches_and_can_be_read_again():
    found = slpcpm.find(Seq("ab"), b"abc" * 10_000)
    assert list(found) == list(found) == list(range(0, 30_000, 3))
    assert repr(found) == "<Starts count=10000 [0, 3, 6, 9, 12, 15, 18, 21, ...]>"


def test_search_agrees_with_brute_force(rng):
    records = {name: dna(rng, 70) for name in "ab"}
    archive = slpcpm.compress(write_fasta("text.fa", records))
    for k in 0, 1, 2:
        pattern = relative(rng, records["b"][20:30], k)
        expected = [
            (None, "text.fa", name, strand, start)
            for name, text in records.items()
            for strand, form in [("+", pattern), ("-", reverse_complement(pattern))]
            for start in starts(form, text, k)
        ]
        matches = archive.search(pattern, k)
        assert list(matches.positions()) == expected
        assert matches.count() == len(expected) > 0
        chained = [(*row[:4], at) for row in matches.chains() for at in starts_of_chain(row)]
        assert sorted(chained) == expected


@pytest.fixture
def patterns(rng):
    """Patterns that all.slp holds in ways that each option tells apart."""
    gene = dna(rng, 100)
    chromosome = dna(rng, 300).join([gene, relative(rng, gene, 4), turned(gene, "-", 30), "A"])
    write_fasta("a.fa", {"chromosome": chromosome})
    write_fasta("b.fa", {"ring circular=true": gene[50:] + dna(rng, 200) + gene[:50]})
    slpcpm.compress(["a.fa", "b.fa"]).save("all.slp")
    patterns = {"gene": gene, "coded": gene[:20] + "NNNN" + gene[24:40], "absent": dna(rng, 60)}
    write_fasta("patterns.fa", patterns)
    return patterns


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"linear": True}, "--linear"),
        ({"hamming": True}, "--hamming"),
        ({"iupac": False}, "--no-iupac"),
        ({"strand": "forward"}, "--strand forward"),
        ({"strand": "reverse"}, "--strand reverse"),
        ({"circular_text": "none"}, "--circular-text none"),
        ({"circular_text": "all", "samples": "b.fa"}, "--circular-text all --sample b.fa"),
    ],
)
def test_search_agrees_with_the_command(patterns, table, options, flags):
    matches = slpcpm.open("all.slp").search(patterns, k="5%", **options)
    assert matches
    search = ["search", "-k", "5%", "patterns.fa", "all.slp", *flags.split()]
    forms = {"hits": matches, "positions": matches.positions(), "chains": matches.chains()}
    for form, rows in forms.items():
        assert [as_printed(row) for row in rows] == table(*search, "--format", form)
    counts = {row["pattern"]: int(row["count"]) for row in table(*search, "--count")}
    assert matches.counts() == counts
    assert repr(matches) == f"<Matches patterns=3 starts={sum(counts.values())}>"


def test_rows_go_into_pandas(patterns):
    matches = slpcpm.open("all.slp").search(list(patterns.values()))
    frame = pandas.DataFrame(matches)
    assert tuple(frame.columns) == slpcpm.Hit._fields
    assert set(frame["pattern"]) == {0, 1}
    assert len(pandas.DataFrame(matches.positions())) == matches.count()


def test_a_match_passes_the_origin_of_a_tagged_ring(patterns):
    archive = slpcpm.open("all.slp")
    assert archive.search(patterns["gene"], samples="b.fa")
    assert not archive.search(patterns["gene"], samples="b.fa", circular_text="none")


def test_a_listed_primer_is_not_rotated():
    Path("primers.csv").write_text("Name,Primer\nturned,CAGGCATCGATTA\n")
    archive = slpcpm.compress(write_fasta("a.fa", {"a": "TTGATTACAGGCATCTT"}))
    primers = slpcpm.pattern_list("primers.csv")
    assert primers == {"turned": "CAGGCATCGATTA"}
    assert archive.search(primers).count() == 0
    assert archive.search(primers, circular=True).count() == 1


def test_dna_in_a_protein_sample_draws_a_warning():
    archive = slpcpm.compress(write_fasta("a.fa", {"a": "GATTACA"}), alphabet="protein")
    with pytest.warns(UserWarning, match="a.fa: the pattern looks like DNA") as caught:
        assert not archive.search("TGTAATC")
    assert caught[0].filename == __file__


def test_countless_starts_are_counted_and_listed_lazily():
    Path("text.slg").write_text('T = "ACG"^1000000000000000\n')
    Path("pattern.slg").write_text('P = "CGA"^1000000000000\n')
    matches = slpcpm.compress("text.slg").search(slpcpm.compress("pattern.slg")[0])
    assert matches.count() == 3 * 10**15 - 3 * 10**12 + 1
    assert [row.start for row in islice(matches.positions(), 3)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("pattern", "options", "message"),
    [
        ("", {}, "^the pattern is empty"),
        ({"a": "ACGT", "b": ""}, {}, "pattern 'b': the pattern is empty"),
        ("NNAN", {"k": 1}, "iupac=False"),
        ("ACGT", {"strand": "+"}, "strand is"),
        ("ACGT", {"circular_text": "yes"}, "circular_text is"),
        ("ACGT", {"samples": ["c.fa"]}, "no sample is named c.fa"),
        ("ACGT", {"k": 100_001}, "past the limit"),
    ],
)
def test_a_bad_search_is_explained(pattern, options, message):
    archive = slpcpm.compress(write_fasta("a.fa", {"a": "GATTACA"}))
    with pytest.raises(ValueError, match=message):
        archive.search(pattern, **options)


def test_search_any_gives_one_of_the_starts_or_none(rng, tmp_path):
    genome = dna(rng, 500)
    write_fasta(tmp_path / "a.fa", {"first": dna(rng, 300), "second": genome})
    archive = slpcpm.compress(tmp_path / "a.fa")
    patterns = {"absent": dna(rng, 40), "gene": reverse_complement(genome[100:160])}
    assert archive.search_any(patterns, 2) in list(archive.search(patterns, 2).positions())
    assert archive.search_any(patterns, 2, strand="forward") is None
