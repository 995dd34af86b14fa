import pickle
from pathlib import Path

import pandas
import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from support import as_printed, closest_turn, dna, relative, turned, write_fasta

import slpcpm


def test_compare_and_rotate_agree_with_brute_force(rng):
    for _ in range(60):
        reference = dna(rng, rng.randrange(14, 24))
        circle = relative(rng, reference, rng.randrange(5))
        edits, strand, offset = closest_turn(reference, circle)
        found = slpcpm.compare(reference, circle, k=edits)
        assert (found.edits, found.strand, found.offset) == (edits, strand, offset)
        assert slpcpm.rotate(circle, to=reference, k=edits) == turned(circle, strand, offset)
        assert slpcpm.rotate(circle) == min(
            turned(circle, strand, offset) for strand in "+-" for offset in range(len(circle))
        )
        if edits > 0:
            assert slpcpm.compare(reference, circle, k=edits - 1) is None
            assert slpcpm.rotate(circle, to=reference, k=edits - 1) is None


@pytest.fixture(params=[300, 3000], ids=["on the caller's thread", "on others"])
def family(request, rng):
    """A reference and its clones, also as files."""
    reference = dna(rng, request.param)
    clones = {f"clone{edits}": relative(rng, reference, edits) for edits in (0, 1, 9, 30)}
    clones["dimer"] = relative(rng, reference * 2, 3)
    write_fasta("reference.fa", {"reference": reference})
    write_fasta("clones.fa", clones)
    return reference, clones


def test_compare_agrees_with_the_command(family, table):
    reference, clones = family
    for row, clone in zip(
        table("compare", "reference.fa", "clones.fa"), clones.values(), strict=True
    ):
        assert as_printed(slpcpm.compare(reference, clone)).items() <= row.items()


def test_rotate_agrees_with_the_command(family, command):
    reference, clones = family
    gene = reference[40:140]
    for arguments, keywords in [
        ([], {}),
        (["--to", "reference.fa"], {"to": reference}),
        (["--anchor", gene, "-k", "20%"], {"anchor": gene, "k": "20%"}),
    ]:
        records = command("rotate", "clones.fa", *arguments).stdout.split(">")[1:]
        printed = ["".join(record.split()[1:]) for record in records]
        assert [slpcpm.rotate(clone, **keywords) for clone in clones.values()] == printed


def test_an_anchor_is_found_across_the_origin_or_not_at_all(rng):
    circle = dna(rng, 200)
    assert slpcpm.rotate(turned(circle, "-", 185), anchor=circle[:30]) == circle
    assert slpcpm.rotate(circle, anchor=dna(rng, 30)) is None


@pytest.mark.parametrize("k", [0, 10, "5%"])
def test_cluster_agrees_with_the_command(family, table, k):
    _, clones = family
    rows = table("cluster", "clones.fa", "-k", str(k))
    for row, member in zip(rows, slpcpm.cluster(clones, k=k), strict=True):
        assert as_printed(member).items() <= (row | {"name": row["record"]}).items()


def test_cluster_names_circles_by_key_or_place():
    circles = ["GATTACA", "CCCGGGA", "ACAGATT"]
    assert [member.representative for member in slpcpm.cluster(iter(circles))] == [0, 1, 0]
    frame = pandas.DataFrame(slpcpm.cluster(pandas.Series(circles, index=list("abc"))))
    assert list(frame["representative"]) == list("aba")
    assert slpcpm.cluster({}) == []


@pytest.mark.parametrize(
    ("given", "result"),
    [
        ("acaGAUU", "GAUUaca"),
        (b"acaGAUU", b"GAUUaca"),
        (bytearray(b"acaGAUU"), b"GAUUaca"),
        (Seq("acaGAUU"), Seq("GAUUaca")),
        (MutableSeq("acaGAUU"), Seq("GAUUaca")),
        (SeqRecord(Seq("acaGAUU")), Seq("GAUUaca")),
    ],
    ids=lambda value: type(value).__name__,
)
def test_letters_come_in_many_types(given, result):
    assert slpcpm.compare("GATTACA", given) == (0, "+", 3, "7=", 100.0, 1)
    assert slpcpm.compare(given, "GATTACA").edits == 0
    rotated = slpcpm.rotate(given, to="GATTACA")
    assert (type(rotated), rotated) == (type(result), result)


def test_a_comparison_is_a_row():
    found = slpcpm.compare("GATTACA", "ACAGATT", k=pandas.Series([1])[0])
    assert pickle.loads(pickle.dumps(found)) == found
    assert pandas.DataFrame([found]).to_dict("records") == [found._asdict()]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: slpcpm.compare("", "ACGT"), ValueError, "at least one letter"),
        (lambda: slpcpm.compare("ACGT", "AC\u00e9GT"), ValueError, "letter 2 .* not ASCII"),
        (lambda: slpcpm.compare("ACGT", 4), TypeError, "not int"),
        (lambda: slpcpm.compare(Path("a.fa"), "ACGT"), FileNotFoundError, "a.fa"),
        (lambda: slpcpm.compare("ACGT", "ACGT", k=[1]), TypeError, "not list"),
        (lambda: slpcpm.compare("ACGT", "ACGT", k=100_001), ValueError, "past the limit"),
        (lambda: slpcpm.rotate("ACGT", to="A", anchor="A"), ValueError, "not both"),
        (lambda: slpcpm.rotate("ACGT", k=1), ValueError, "goes with"),
        (lambda: slpcpm.rotate("AC\nGT", anchor="GT"), ValueError, "not wrapped"),
        (lambda: slpcpm.cluster({"a": "ACGT", "b": ""}), ValueError, "circle 'b': .* one letter"),
        (lambda: slpcpm.cluster("ACGT"), TypeError, "dict or list"),
    ],
)
def test_bad_arguments_are_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("k", [-1, 0.02, 2**70, "two", "101%"])
def test_a_bad_k_has_the_commands_message(command, k):
    with pytest.raises(ValueError, match="k is a whole number") as raised:
        slpcpm.compare("ACGT", "ACGT", k=k)
    assert str(raised.value) in command("compare", "a", "b", "-k", str(k), status=2).stderr


def test_diff_holds_a_clone_against_the_design_that_it_should_be(rng):
    backbone = dna(rng, 900)
    designs = {"red one": backbone + dna(rng, 200), "green": backbone + dna(rng, 200)}
    clones = {"a": designs["green"][400:] + designs["green"][:400]}
    with pytest.warns(UserWarning, match="closer to green"):
        events = slpcpm.diff(designs, clones, expect={"a": "red one"}, min_length=100)
    assert [(event.reference, event.change) for event in events] == [("red one", "replacement")]
    with pytest.raises(ValueError, match="blue"):
        slpcpm.diff(designs, clones, expect={"a": "blue"})


def test_tandem_finds_a_unit_or_takes_one(rng):
    unit = dna(rng, 60)
    (found,) = slpcpm.tandem({"read": unit * 5})
    assert (found.copies, found.units, found.consensus) == (5.0, ("read:1",), (unit,))
    (given,) = slpcpm.tandem({"read": unit * 5}, {"u": unit}, "20%")
    assert given.parts[1] == (60, 120, "u", "+", 0, 100.0, False)
    with pytest.raises(ValueError, match="percentage"):
        slpcpm.tandem(unit, k=101)
    with pytest.warns(UserWarning, match="lower k"):
        slpcpm.tandem([unit] * 50, ["AC", "AG", "AT", "CG", "AA", "CC"], 35)
    assert slpcpm.tandem([unit] * 50, ["AC", "AG", "AT", "CG"]) == []
    assert slpcpm.tandem({"read": "CAG" * 20})[0].consensus == ("CAG",)


def test_spaces_and_line_ends_are_no_letters(rng):
    circle = dna(rng, 150)
    wrapped = "".join(circle[at : at + 60] + "\r\n" for at in range(0, 150, 60))
    for text in circle + "\n", wrapped, f"{circle[:70]}\u00a0{circle[70:]}":
        assert slpcpm.compare(circle, text) == slpcpm.compare(circle, circle)
        assert slpcpm.rotate(text) == slpcpm.rotate(circle)
        assert slpcpm.trim(text) == circle
        assert slpcpm.diff(circle, text) == slpcpm.diff(circle, circle)
        assert str(slpcpm.compress({"a": text})[0]) == circle


def test_a_record_that_is_marked_as_linear_is_neither_trimmed_nor_rotated(rng):
    genome = dna(rng, 500)
    letters = genome + genome[:60]
    record = slpcpm.compress({"phage circular=false": letters})[0]
    for call in slpcpm.trim, slpcpm.rotate:
        with pytest.warns(UserWarning, match="marked as linear"):
            assert call(record) == letters
    assert slpcpm.trim(str(record)) == genome
