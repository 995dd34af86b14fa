import errno
import gzip
import lzma
import os
from itertools import product
from pathlib import Path

import pandas
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from support import dna, write_fasta

import slpcpm


@pytest.fixture
def archive():
    write_fasta("a.fa", {"one first": "GATTacaGAUU", "two": "CCGG", "empty": ""})
    write_fasta("b.fa", {"two": "TTAA"})
    return slpcpm.compress([b"a.fa", Path("b.fa")])


@pytest.mark.parametrize(
    ("options", "flags"),
    [({}, []), ({"raw": True}, ["--raw"]), ({"alphabet": "protein"}, ["--alphabet", "protein"])],
)
def test_compress_writes_the_commands_archive(rng, command, options, flags):
    Path("a.fa.gz").write_bytes(gzip.compress(f">a\n{dna(rng, 500)}\n".encode()))
    Path("other").mkdir()
    Path("other/a.fa.gz").write_bytes(gzip.compress(b">b\nGATTACA\n"))
    Path("c.slg.xz").write_bytes(lzma.compress(b'A = "ACGT"^100\n'))
    record = SeqRecord(Seq(dna(rng, 300)), "p1", annotations={"molecule_type": "DNA"})
    SeqIO.write(record, "d.gb", "genbank")
    files = ["a.fa.gz", "other/a.fa.gz", "c.slg.xz", "d.gb"]
    slpcpm.compress(map(Path, files), **options).save(Path("module.slp"))
    command("compress", *files, *flags, "-o", "command.slp")
    assert Path("module.slp").read_bytes() == Path("command.slp").read_bytes()


def test_records_are_listed_and_chosen(archive):
    assert pandas.DataFrame(archive).to_dict("list") == {
        "sample": ["a.fa", "a.fa", "a.fa", "b.fa"],
        "name": ["one", "two", "empty", "two"],
        "length": [11, 4, 0, 4],
        "header": ["one first", "two", "empty", "two"],
    }
    assert repr(archive).startswith("<Archive samples=2 records=4 letters=19 bytes=")
    assert archive["one"] == archive[0] != archive[1]
    assert archive["b.fa", "two"] == archive[-1]
    assert "one" in archive and archive[0] in archive and "three" not in archive
    with pytest.raises(ValueError, match="2 records are named 'two'"):
        archive["two"]
    with pytest.raises(KeyError, match="three"):
        archive["three"]
    with pytest.raises(IndexError, match="4 records"):
        archive[4]


def test_a_record_is_sliced_as_a_str_is(archive):
    letters = "GATTacaGAUU"
    record = archive["one"]
    assert (str(record), bytes(record), record[-2]) == (letters, letters.encode(), "U")
    ends = [None, -20, -3, 0, 2, 7, 20]
    for start, stop, step in product(ends, ends, [None, 3, -1, -2]):
        assert record[start:stop:step] == letters[start:stop:step]
    with pytest.raises(IndexError, match="11 letters"):
        record[11]
    assert slpcpm.rotate(record, to="ACAGATTGATT") == "acaGAUUGATT"


def test_a_slice_of_any_bytes_is_found_where_it_was_cut():
    Path("bytes").write_bytes(bytes(range(256)))
    record = slpcpm.compress("bytes", raw=True)[0]
    assert list(slpcpm.find(record[200:204], record)) == [200]


def test_a_giant_record_is_sliced_but_not_expanded():
    Path("giant.slg").write_text('T = "ACGT"^1000000000000000\n')
    record = slpcpm.compress("giant.slg")[0]
    assert record[-5_000_000:] == "ACGT" * 1_250_000
    with pytest.raises(ValueError, match="do not fit in memory"):
        str(record)


def test_saving_loses_nothing(archive):
    archive.save("all.slp")
    opened = slpcpm.open("all.slp")
    other = slpcpm.compress("b.fa")
    with pytest.raises(FileExistsError, match="all.slp: already exists; pass force=True"):
        other.save("all.slp")
    with pytest.raises(FileExistsError, match="b.fa: exists and is not an archive"):
        other.save("b.fa", force=True)
    with pytest.raises(FileNotFoundError, match="nowhere/all.slp"):
        other.save("nowhere/all.slp")
    assert len(slpcpm.open("all.slp")) == 4
    other.save("all.slp", force=True)
    assert (len(slpcpm.open("all.slp")), str(opened[1])) == (1, "CCGG")
    assert Path("b.fa").read_text() == ">two\nTTAA\n"
    assert sorted(os.listdir()) == ["a.fa", "all.slp", "b.fa"]


@pytest.mark.parametrize(
    ("name", "content", "error"),
    [
        ("missing.fa", None, FileNotFoundError),
        ("cut.fa.gz", gzip.compress(b">a\nGATTACA\n", mtime=0)[:-9], OSError),
        ("wrong.slg", b"A = B\n", ValueError),
    ],
)
def test_a_bad_file_has_the_commands_message(command, name, content, error):
    if content:
        Path(name).write_bytes(content)
    with pytest.raises(error, match=name) as raised:
        slpcpm.compress(name)
    assert command("compress", name, status=2).stderr == f"slpcpm: error: {raised.value}\n"


def test_what_is_no_archive_is_not_opened(archive, command):
    archive.save("cut.slp")
    os.truncate("cut.slp", 60)
    with pytest.raises(ValueError, match="cut.slp: damaged") as raised:
        slpcpm.open("cut.slp")
    assert str(raised.value) in command("info", "cut.slp", status=2).stderr
    with pytest.raises(ValueError, match="a.fa: not an slpcpm archive; slpcpm.compress"):
        slpcpm.open("a.fa")
    with pytest.raises(FileNotFoundError, match="missing.slp") as raised:
        slpcpm.open("missing.slp")
    assert raised.value.errno == errno.ENOENT


def test_a_misread_file_draws_a_warning_and_is_not_searched():
    Path("a.aln").write_text("CLUSTAL W\n\na  GATTACA\nb  GATTACA\n")
    with pytest.warns(UserWarning, match="a.aln: it is an alignment"):
        archive = slpcpm.compress("a.aln")
    with pytest.raises(ValueError, match="a.aln: it is an alignment"):
        archive.search("GATTACA")


def test_screen_finds_a_plasmid_in_pieces(rng):
    plasmid = dna(rng, 1000)
    files = [
        write_fasta("whole.fa", {"ring": plasmid[350:] + plasmid[:350]}),
        write_fasta("draft.fa", {"a": plasmid[:250], "b": plasmid[250:]}),
        write_fasta("none.fa", {"x": dna(rng, 1000)}),
    ]
    archive = slpcpm.compress(files)
    assert archive.screen(plasmid)[1][1:] == (
        "draft.fa",
        1000,
        1000,
        100.0,
        0,
        100.0,
        [],
        ["b", "a"],
        1,
    )
    rows = archive.screen({"p": plasmid}, k="5%")
    assert rows == [
        ("p", "whole.fa", 1000, 1000, 100.0, 0, 100.0, [], ["ring"], 1),
        ("p", "draft.fa", 1000, 1000, 100.0, 0, 100.0, [], ["b", "a"], 1),
    ]
    by_record = pandas.DataFrame(archive.screen(plasmid, by="record"))
    assert by_record[["sample", "coverage"]].values.tolist() == [
        ["whole.fa#ring", 100.0],
        ["draft.fa#b", 75.0],
    ]
    (absent,) = archive.screen(plasmid, k=0, min_coverage=0, samples="none.fa")
    assert (absent.pattern, absent.identity, absent.missing) == (None, None, [(0, 1000)])
    for slip in (
        {"by": "contig"},
        {"k": 1},
        {"min_coverage": 101},
        {"min_identity": 101},
        {"k": "1%", "min_identity": 90},
    ):
        with pytest.raises(ValueError, match=r"record|percentage|leave one out"):
            archive.screen(plasmid, **slip)


def test_screen_names_the_allele_of_each_place(rng):
    gene = dna(rng, 300)
    allele = gene[:100] + ("A" if gene[100] != "A" else "C") + gene[101:]
    archive = slpcpm.compress({"contig": dna(rng, 200) + allele + dna(rng, 200)})
    (hit,) = archive.screen_hits({"first": gene, "second": allele})
    assert (hit.pattern, hit.start, hit.end, hit.edits, hit.status) == (
        "second",
        200,
        500,
        0,
        "exact",
    )
    assert archive.screen_hits(gene, min_identity=100) == []
    assert archive.screen_hits({1: allele, 2: gene, 3: allele})[0].also == [3]


def test_screen_translates_for_a_protein(rng):
    gene = "ATGAAATGGTTTTATCATCAAAATGATGAATGTATGTGGAAACATTTTTATGATCAAGAATAA"
    archive = slpcpm.compress({"a": dna(rng, 50) + gene, "b": gene.replace("TGT", "TGA")})
    hits = archive.screen_hits("MKWFYHQNDECMWKHFYDQE")
    assert [(hit.start, hit.also, hit.protein) for hit in hits] == [
        (50, [], "intact"),
        (0, [], "stop-gained"),
    ]
    silk = slpcpm.compress({"silk": "MLLEGAGAGTPQ"})
    with pytest.raises(ValueError, match="protein=True"):
        silk.screen("GAGAGT")
    assert silk.screen("GAGAGT", protein=True)[0].coverage == 100


def test_an_index_file_is_used_renewed_and_passed_over():
    archive = slpcpm.compress({"one": "GATTACAGGCATCGTTAGCC"})
    archive.save("a.slp")
    slpcpm.index("a.slp")
    assert slpcpm.open("a.slp").index_file == "current"
    assert slpcpm.open("a.slp", index=False).index_file == "none"
    slpcpm.open("a.slp").append({"two": "CCATCGTTAGCCAA"}).save("a.slp", force=True)
    grown = slpcpm.open("a.slp")
    assert (grown.index_file, grown["two"][2:6]) == ("current", "ATCG")
    archive.save("b.slp")
    Path("a.slp.idx").rename("b.slp.idx")
    with pytest.warns(UserWarning, match="b.slp.idx: is for another archive"):
        other = slpcpm.open("b.slp")
    assert (other.index_file, len(other)) == ("stale", 1)
    with pytest.raises(FileNotFoundError, match="c.slp"):
        slpcpm.index("c.slp")


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
def test_a_saved_archive_is_no_easier_to_read_than_its_files():
    Path("secret.fa").write_text(">a\nGATTACA\n")
    Path("secret.fa").chmod(0o600)
    slpcpm.compress(["secret.fa"]).save("secret.slp")
    assert Path("secret.slp").stat().st_mode & 0o777 == 0o600
