"""The further rows of a header that survey tools write: questions, kinds of answer and their own keys."""

import math
from collections import Counter

from ..spelling import MISSING, is_number
from ..wording import Row

_KINDS_OF_ANSWER = {"Response", "Open-Ended Response"}
_MOST_ROWS = 3


def is_machine_row(row: Row) -> bool:
    """Qualtrics' {"ImportId": "QID1"}."""
    return all(cell.startswith('{"') for cell in row.cells if cell)


def is_answer_row(above: Row, row: Row, below: list[Row]) -> bool:
    """SurveyMonkey's second row, which says "Response" under a question, or names one of its parts."""
    kinds = [i for i, cell in enumerate(row.cells) if cell in _KINDS_OF_ANSWER]
    if not kinds or any(not _KINDS_OF_ANSWER.isdisjoint(other.cells) for other in below):
        return False
    # One column that is named Response, below a title or the names of groups, is something else.
    marked = len(kinds) > 1 or not row.cells[0] or "Open-Ended Response" in row.cells
    return marked and len(above.cells) == len(row.cells) and all(above.cells[i] for i in [0, *kinds])


def is_wordier(row: Row, names: Row) -> bool:
    """Whether the row reads like the questions to these names. Names are not so beside their units."""
    text, short = " ".join(row.cells), " ".join(names.cells)
    words = len(text.split()) / sum(map(bool, row.cells))
    return len(text) > 1.3 * len(short) and (words >= 2.5 or text.count("?") > short.count("?"))


def take_subheaders(header: Row, body: list[Row]) -> tuple[Row, list[Row]]:
    """The header, and the body without such rows. Among numbers they show at once; here they are words."""
    if len(body) > 1 and is_answer_row(header, body[0], body[1:200]):
        return _joined(header, body[0]), body[1:]
    start = 0
    while start < min(_MOST_ROWS, len(body) - 1) and _is_apart(body[start], header, body[start + 1 : 1000]):
        start += 1
    return header, body[start:]


def _joined(header: Row, parts: Row) -> Row:
    """A question with several parts is written once, above the first."""
    names, question = [], ""
    for name, part in zip(header.cells, parts.cells, strict=True):
        question = name or question
        names.append(f"{question}: {part}" if part and part not in _KINDS_OF_ANSWER else name)
    return Row(header.line, names)


def _is_apart(row: Row, header: Row, below: list[Row]) -> bool:
    """Whether the row has no answer that another row has, in columns where that is no accident."""
    if is_machine_row(row):
        return True
    filled = {i: cell for i, cell in enumerate(row.cells) if cell not in MISSING}
    if any(map(is_number, filled.values())) or len(filled) <= len(row.cells) / 2:
        return False
    chances = []
    for i, cell in filled.items():
        counts = Counter(other.cells[i] for other in below if i < len(other.cells))
        if cell in counts:
            return False
        # Good and Turing: a row is new to a column about as often as the column's values occur just once.
        chances.append((sum(count == 1 for count in counts.values()) + 1) / (counts.total() + 1))
    alike = len(filled) > 1 and len(set(filled.values())) == 1
    return math.prod(chances) < (0.1 if alike or is_wordier(row, header) else 1e-4)
