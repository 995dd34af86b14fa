"""What the command can do, the module can."""

import json
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from support import ROOT, dna, relative, write_fasta

import slpcpm

DESIGN, CLONES, CONTIGS = Path("plasmid.gb"), Path("clones.fa"), Path("contigs.fa")


@pytest.fixture(autouse=True)
def data(tmp_path):
    shutil.copytree(ROOT / "examples/data", tmp_path, dirs_exist_ok=True)


def test_diff_has_the_commands_rows_from_any_kind_of_input(command):
    printed = command("diff", DESIGN, CLONES, CONTIGS, "--trim", "--format", "json").stdout
    expected = [json.loads(line) for line in printed.splitlines()]
    rows = slpcpm.diff(DESIGN, CLONES, trim=True) + slpcpm.diff(DESIGN, CONTIGS, trim=True)
    assert [{**row._asdict(), "features": list(row.features)} for row in rows] == [
        {**row, "features": row["features"] or []} for row in expected
    ]
    rows = [row[1:] for row in slpcpm.diff(DESIGN, CLONES)]
    archive = slpcpm.compress(DESIGN)
    for design in SeqIO.read(DESIGN, "genbank"), archive, archive[0]:
        for clones in SeqIO.parse(CLONES, "fasta"), slpcpm.compress(CLONES):
            assert [row[1:] for row in slpcpm.diff(design, clones)] == rows
    frame = pandas.DataFrame(
        slpcpm.diff({"a": "ACGTTGCA" * 9, "b": DESIGN}, {"x": DESIGN, "y": ""})
    )
    assert frame[["record", "change"]].values.tolist() == [["x", "none"], ["y", "unrelated"]]
    assert frame.reference[0] == "b"


def test_a_file_name_warns_and_a_path_is_read():
    Path("design").write_text("GATTACA")
    for name in "missing.gb", "design":
        for call in slpcpm.compare, slpcpm.find, lambda a, b: slpcpm.cluster([a, b]):
            with pytest.warns(UserWarning, match="is taken as letters"):
                call(name, "ACGT")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        slpcpm.find("the end.", "This is the end. Or not/quite")
        assert slpcpm.compare(DESIGN, Path("plasmid.fa")).edits == 0
        assert slpcpm.compare(Path("design"), "TGTAATC").strand == "-"
        assert slpcpm.rotate(Path("plasmid.fa"), anchor=Path("gene.fa")) is not None
        assert [member.name for member in slpcpm.cluster(CONTIGS)] == ["tig1", "tig2"]
        assert slpcpm.compress(CLONES).search(DESIGN).counts()["pDemo"] > 0
    with pytest.raises(ValueError, match="holds 5 records"):
        slpcpm.compare(DESIGN, CLONES)


def test_the_closest_of_several_references_is_named():
    designs = {"fixed": "GATTACAGGCATCGTTAGCC", "barcoded": "GATTACAGGCNNNNTTAGCC"}
    clone = "GATTACAGGCATTTTTAGCC"
    assert slpcpm.compare(designs, clone, iupac=False).reference == "fixed"
    assert slpcpm.compare(list(designs.values()), clone).reference == 1
    assert slpcpm.compare(designs, clone) == slpcpm.compare(designs["barcoded"], clone)
    assert slpcpm.compare(designs["fixed"], clone).reference is None
    assert slpcpm.rotate(clone[5:] + clone[:5], to=designs) == clone


def test_sequences_in_memory_are_dna():
    ring = SeqRecord(Seq("ttacaGGCATCGga"), "ring", annotations={"topology": "circular"})
    archive = slpcpm.compress([ring, ("line", "CCTGTAATCAA")], sample="mine")
    assert [(one.sample, one.name, one.circular) for one in archive] == [
        ("mine", "ring", True),
        ("mine", "line", False),
    ]
    hits = archive.search("GATTACAGG", linear=True, circular_text="tagged")
    assert [(hit.record, hit.strand) for hit in hits] == [("ring", "+"), ("line", "-")]
    longer = archive.append({"a": "ACGT"}).append(["plasmid.fa", archive[0]])
    names = ["mine", "sequences", "plasmid.fa", "sequences2"]
    assert [sample.name for sample in longer.samples()] == names
    assert longer.decompress("plasmid.fa") == Path("plasmid.fa").read_bytes()
    longer.verify()
    assert list(slpcpm.Index(longer).search(DESIGN, circular_text="all")) == list(
        longer.search(DESIGN, circular_text="all")
    )
    with pytest.raises(ValueError, match="no letter"):
        slpcpm.compress({"a": "AC\n>b"})


def test_a_whole_record_is_turned():
    record = SeqIO.read(DESIGN, "genbank")
    record.id = "my clone #1"
    record.letter_annotations["place"] = list(range(900))
    anchor = record.seq.reverse_complement()[750:780]
    for given in record, DESIGN:
        turned = slpcpm.rotate_record(given, anchor=anchor)
        assert turned.seq == slpcpm.rotate(record, anchor=anchor)
        for old, new in zip(record.features, turned.features, strict=True):
            assert (old.extract(record.seq), old.qualifiers) == (
                new.extract(turned.seq),
                new.qualifiers,
            )
    turned = slpcpm.rotate_record(record, anchor=anchor)
    assert (turned.id, turned.letter_annotations["place"][:2]) == ("my clone #1", [149, 148])


def test_trimming_lists_grammars_and_flye():
    assert [len(slpcpm.trim(contig)) for contig in slpcpm.compress(CONTIGS)] == [900, 855]
    Path("primers.csv").write_text("Name,Forward,Reverse\nrep,GATTACAGGC,CCTAGGACTG\n")
    assert list(slpcpm.pattern_list("primers.csv")) == ["rep_Forward", "rep_Reverse"]

    record = slpcpm.compress("plasmid.fa")[0]
    Path("p.slg").write_bytes(record.export_slg())
    for name, content in zip(["p.R", "p.C"], record.export_repair("navarro"), strict=True):
        Path(name).write_bytes(content)
    imported = slpcpm.import_repair("p.R", "p.C", "navarro")
    assert str(imported[0]) == str(slpcpm.compress("p.slg")[0]) == str(record)

    Path("info.txt").write_text("#seq_name\tlength\tcov.\tcirc.\ntig2\t1010\t9\tY\n")
    contigs = slpcpm.compress(CONTIGS).with_assembly_info("info.txt")
    assert [contig.circular for contig in contigs] == [False, True]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "form",
    ["1 {} {}\n21 {}\n", "5'-{}{}{}-3'", "/5Phos/{}{}{}/3BHQ_1/", "{} {}-{}\r\n"],
)
def test_a_pattern_is_cleaned_as_the_command_cleans_it(table, form):
    archive = slpcpm.compress("genomes.fa")
    letters = str(archive[0])[1000:1030]
    text = form.format(letters[:10], letters[10:20], letters[20:])
    Path("pattern.txt").write_bytes(text.encode())
    rows = table("search", "pattern.txt", "genomes.fa", "--format", "positions")
    expected = [(row["record"], int(row["start"])) for row in rows]
    assert (archive[0].name, 1000) in expected
    for pattern in Path("pattern.txt"), text, {"named": text}, [Path("pattern.txt")]:
        assert [(row.record, row.start) for row in archive.search(pattern).positions()] == expected
        assert archive.screen(pattern, 0)[0].length == 30


def test_a_record_that_is_too_hard_to_trim_does_not_end_the_batch(command, rng):
    copies = [
        relative(rng, "GGAAT" * 2, 0) if rng.random() < 0.02 else "GGAAT" for _ in range(200_000)
    ]
    write_fasta("hard.fa", {"satellite": "".join(copies)})
    Path("batch.fa").write_bytes(Path("hard.fa").read_bytes() + CONTIGS.read_bytes())
    done = command("diff", DESIGN, "batch.fa", "--trim", "--format", "json")
    assert "satellite: left whole, as too repetitive" in done.stderr
    with pytest.warns(UserWarning) as said:
        rows = slpcpm.diff(DESIGN, Path("batch.fa"), trim=True)
    in_its_terms = done.stderr.replace("`slpcpm tandem`", "slpcpm.tandem")
    assert [f"slpcpm: warning: {one.message}" for one in said] == in_its_terms.splitlines()
    printed = map(json.loads, done.stdout.splitlines())
    assert [(row.record, row.change) for row in rows] == [
        (row["record"], row["change"]) for row in printed
    ]


def test_appends_to_a_file_wait_for_each_other_and_renew_its_index(command, rng):
    slpcpm.compress("genomes.fa").save("all.slp")
    slpcpm.index("all.slp")
    added = [{f"new{number}": dna(rng, 500)} for number in range(6)]
    with ThreadPoolExecutor(4) as pool:
        by_command = pool.submit(command, "compress", CLONES, "--append", "-o", "all.slp")
        list(pool.map(lambda one: slpcpm.append("all.slp", one), added))
        by_command.result()
    archive = slpcpm.open("all.slp")
    assert (len(archive.samples()), archive.index_file) == (8, "current")
    assert all(str(archive[name]) == letters for one in added for name, letters in one.items())


def test_grep_has_the_commands_rows_from_a_tree_and_from_its_archive(command, tmp_path):
    for name, text in {"a.txt": "one\nMuñoz, L.\ntwo\n", "b/c.md": "munoz\nMuñoz, L."}.items():
        (path := tmp_path / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (tmp_path / "tree" / "skip.o").write_text("Munoz")
    archive = slpcpm.compress("tree", exclude="*.o")
    printed = command("grep", "-k1", "-iB1", "--format=json", "-g!*.o", "Munoz", "tree").stdout
    expected = [json.loads(line) for line in printed.splitlines()]
    for texts in archive, "tree":
        found = slpcpm.grep("Munoz", texts, 1, ignore_case=True, before=1, glob="!*.o")
        assert [row._asdict() for row in found] == expected
        assert found.counts() == {"tree/a.txt": 1, "tree/b/c.md": 2}
        assert found.distinct()[0] == (2, 2, "tree/a.txt", "tree/b/c.md", "Muñoz, L.")
    assert archive.decompress("*.md") == "munoz\nMuñoz, L.".encode()
    archive.decompress_into("back")
    assert Path("back/tree/a.txt").read_text() == "one\nMuñoz, L.\ntwo\n"
    with pytest.raises(FileExistsError):
        archive.decompress_into("back")
    with pytest.raises(FileNotFoundError):
        list(slpcpm.grep("x", "missing"))


def test_grep_reads_text_as_windows_saves_it():
    Path("staff.txt").write_bytes("Muñoz\r\nLuis Muñoz\r\n".encode("utf-16"))
    for texts in "staff.txt", slpcpm.compress("staff.txt"):
        found = slpcpm.grep("Munoz", texts, 1, whole_line=True)
        assert [(line.number, line.matches) for line in found] == [(1, ["Muñoz"])]


def test_grep_counts_and_streams_the_lines_of_a_giant():
    Path("giant.slg").write_text('T = "tick\\ntock\\n"^500000000000000')
    found = slpcpm.grep("t.ck", "giant.slg", regex=True)
    assert found.count() == 10**15
    assert next(iter(found)) == ("giant.slg", 1, "tick", True, ["tick"])


def test_shapes_are_circles_of_digits():
    Path("square.txt").write_text("00224466\n")
    Path("twice.txt").write_text("2244660022446600\n")
    assert slpcpm.compare(Path("square.txt"), Path("twice.txt"))[::5] == (0, 2)
    assert slpcpm.compare(Path("square.txt"), Path("twice.txt"), 8, max_copies=1)[::5] == (8, 1)


def test_an_overlap_is_left_out_unless_it_is_kept():
    contig = next(iter(slpcpm.compress(CONTIGS)))
    assert [row.change for row in slpcpm.diff(DESIGN, contig)] == ["overlap"]
    assert [row.change for row in slpcpm.diff(DESIGN, contig, trim=False)] == ["duplication"]
    assert [slpcpm.compare(DESIGN, contig, trim=trim).edits for trim in (None, False)] == [0, 77]
    pair = [slpcpm.trim(contig), contig]
    assert [slpcpm.cluster(pair, trim=trim)[1].representative for trim in (None, False)] == [0, 1]
    with pytest.raises(ValueError, match="trim=False"):
        slpcpm.rotate(contig)
    assert len(slpcpm.rotate(contig, trim=False)) == 977
