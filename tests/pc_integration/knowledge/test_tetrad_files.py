"""Tetrad's files in full, and wildcards."""

import pickle
import random

import pytest

from pc_integration import Knowledge
from pc_integration._knowledge import as_knowledge

COLUMNS = ["x1", "x2", "x3", "y", "blood pressure", "a*b", "ab", "m[1,2]"]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "knowledge.txt").write_text(text, encoding)
        return Knowledge.from_tetrad(tmp_path / "knowledge.txt")

    return read


def test_a_group_is_a_line_of_causes_and_a_line_of_effects(read):
    assert read("/knowledge\nforbiddengroup\na b\nc d\n\ne\nf\nrequiredgroup\na\ne f\n") == Knowledge(
        forbidden=[("a", "c"), ("a", "d"), ("b", "c"), ("b", "d"), ("e", "f")],
        required=[("a", "e"), ("a", "f")],
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        'addtemporal\n1 x1 "blood pressure"\n2 m[1,2] // late\nrequiredirect\n"blood pressure" x1',
        "/knowledge\naddtemporal\n1 x1 'blood pressure'\n2 m[1,2]\nrequiredirect\nblood.pressure\tx1",
        '/knowledge,,\naddtemporal,,\n1,x1,blood pressure\n2,"m[1,2]",\n,,\n'
        "requiredirect,,\nblood pressure,x1,",
        "addtemporal\n1 x1, blood pressure\n2 m[1,2]\nrequiredgroup\nblood pressure\nx1",
        "# mine\nAddTemporal;\n1;x1;blood pressure\n2;m[1,2]\nrequiredirect\nblood pressure; x1",
    ],
)
def test_quotes_commas_and_no_heading(read, text, encoding):
    assert as_knowledge(read(text, encoding), COLUMNS) == Knowledge(
        tiers=[["x1", "blood pressure"], ["m[1,2]"]], required=[("blood pressure", "x1")]
    )


def test_wildcards():
    knowledge = Knowledge(forbidden=[("y", "x?"), ("x*", "x*")], required=[("m[*", "y")])
    found = as_knowledge(knowledge, COLUMNS)
    among = {(u, v) for u in COLUMNS[:4] for v in COLUMNS[:3] if u != v}
    assert (set(found.forbidden), found.required) == (among, (("m[1,2]", "y"),))
    assert as_knowledge(found, COLUMNS) == found


def test_a_name_wins_over_a_pattern():
    knowledge = Knowledge(
        tiers=[["x*"], ["x2", "a*b"], ["*"]], required=[("x1", "y")], forbidden=[("x*", "y")]
    )
    assert as_knowledge(knowledge, COLUMNS) == Knowledge(
        tiers=[["x1", "x3"], ["x2", "a*b"], ["y", "blood pressure", "ab", "m[1,2]"]],
        required=[("x1", "y")],
        forbidden=[("x2", "y"), ("x3", "y")],
    )


def test_a_closed_tier_closes_only_its_own_columns(read):
    knowledge = pickle.loads(pickle.dumps(read("addtemporal\n1* x*\n2 x3")))
    assert as_knowledge(knowledge, COLUMNS).forbidden == (("x1", "x2"), ("x2", "x1"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("addtemporal\n1 z*", "matches none"),
        ("addtemporal\n1 x*\n2 *1", "'x1'.*more than one tier"),
        ("forbiddengroup\nx1 x2\nrequiredirect\nx1 y", "line 2.*next line"),
        ("forbiddirect\nblood pressure y", "line 2.*quotes"),
        ("", "empty"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        as_knowledge(read(text), COLUMNS)


def test_any_text_gives_knowledge_or_a_clear_error(read):
    sections = [
        "/knowledge",
        "addtemporal",
        "forbiddirect",
        "requiredirect",
        "forbiddengroup",
        "requiredgroup",
    ]
    pieces = [*COLUMNS, *"\"'*?,;[(\\\t\0-²", "1", "2*", "3-", "//", "x*", "9" * 5000]
    outcomes = set()
    for seed in range(500):
        draw = random.Random(seed)
        lines = [draw.choice(sections)]
        for _ in range(draw.randrange(4)):
            words = draw.choices(pieces, k=draw.randrange(4))
            lines.append(draw.choice([draw.choice(sections), " ".join(words), "1 " + "".join(words)]))
        try:
            outcomes.add(type(as_knowledge(read("\n".join(lines)), COLUMNS)))
        except ValueError as error:
            outcomes.add(type(error) if "knowledge" in str(error) or "required" in str(error) else str(error))
    assert outcomes == {Knowledge, ValueError}
