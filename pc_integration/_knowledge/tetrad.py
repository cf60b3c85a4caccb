"""Tetrad's knowledge files, read into the arguments of `Knowledge`. docs/knowledge.md has the format."""

import codecs
import os
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from .wildcards import InTier, is_pattern

_SECTIONS = ["addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup"]
_TIER = re.compile(r'"?(\d{1,9})([*-]*)"?(?![^\s,;])(.*)')
# A name in quotes, a comment, a separator, or a part of a name. Brackets may hold commas: x[1,2].
_PIECE = re.compile(
    r"""(?<![^\s,;])(?:"(?P<double>(?:[^"]|"")*+)"|'(?P<single>[^']*+)')(?![^\s,;])"""
    r"|(?P<comment>(?<!\S)//.*)|(?P<comma>[,;])|(?P<blank>\s+)|(?P<word>(?:[(\[][^\s()\[\]]*+[)\]]|[^\s,;])+)"
)
_MOST_EDGES = 5_000_000  # more than the pairs of 2,000 columns


def read_tetrad(path: str | os.PathLike[str]) -> dict[str, Any]:
    lines = _lines(path)
    with_commas = any(piece["comma"] for _, line in lines for piece in _PIECE.finditer(line))
    # Each rule is some causes and some effects.
    rules: dict[str, list[tuple[list[str], list[str]]]] = {"required": [], "forbidden": []}
    tiers: dict[int, list[str]] = {}
    flags: dict[int, str] = {}
    section = ""
    causes: tuple[int, list[str]] | None = None
    for number, line in lines:
        names = _names(line, with_commas)
        kind = "required" if section.startswith("require") else "forbidden"
        if len(names) == 1 and names[0].lower() in ("/knowledge", *_SECTIONS):
            if causes:
                break
            section = names[0].lower()
        elif section == "addtemporal" and (tier := _TIER.fullmatch(line)):
            rank = int(tier[1])
            tiers.setdefault(rank, []).extend(_names(tier[3], False))
            flags[rank] = flags.get(rank, "") + tier[2]
        elif (
            section.endswith("direct") and len(pair := names if len(names) > 1 else _names(line, False)) == 2
        ):
            if pair[0] == pair[1] and not is_pattern(pair[0]):
                raise ValueError(f"'{path}', line {number}: there is an edge from {pair[0]!r} to itself.")
            rules[kind].append((pair[:1], pair[1:]))
        elif section.endswith("group") and causes:
            rules[kind].append((causes[1], names))
            causes = None
        elif section.endswith("group"):
            causes = number, names
        else:
            raise _unexpected(path, number, line, section)
    if causes:
        raise ValueError(f"'{path}', line {causes[0]}: a group's causes need their effects on the next line.")
    rules["forbidden"] += _rules_of_tiers(tiers, flags)
    edges = {kind: _edges(path, listed) for kind, listed in rules.items()}
    return {**edges, "tiers": [tiers[rank] for rank in sorted(tiers)]}


def _lines(path: str | os.PathLike[str]) -> list[tuple[int, str]]:
    """The number and the text of each line that says something."""
    content = Path(path).expanduser().read_bytes()
    try:
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"'{path}' is not UTF-8 text. Save the knowledge file as that.") from None
    numbered = enumerate(map(str.strip, text.splitlines()), start=1)
    lines = [(n, line) for n, line in numbered if not line.startswith("# ") and _names(line, False)]
    if not lines:
        raise ValueError(f"'{path}' is not a Tetrad knowledge file: it is empty.")
    return lines


def _names(line: str, with_commas: bool) -> list[str]:
    """Commas part the names of a line that has any. Blanks do in other lines, unless `with_commas`."""
    pieces = [(piece.lastgroup or "", piece[piece.lastgroup or 0]) for piece in _PIECE.finditer(line)]
    parting = "comma" if with_commas or any(kind == "comma" for kind, _ in pieces) else "blank"
    names = [""]
    for kind, text in pieces:
        if kind == parting:
            names.append("")
        elif kind != "comment":
            names[-1] += text.replace('""', '"') if kind == "double" else text
    return [name.strip() for name in names if name.strip()]


def _rules_of_tiers(
    tiers: dict[int, list[str]], flags: dict[int, str]
) -> Iterator[tuple[list[str], list[str]]]:
    """A * after a tier's number forbids edges within it; a - lets it cause only the next tier."""
    members: dict[int, list[str]] = {
        rank: [InTier(name) if is_pattern(name) else name for name in dict.fromkeys(names)]
        for rank, names in tiers.items()
    }
    for rank, names in members.items():
        if "*" in flags[rank]:
            yield names, names
        if "-" in flags[rank]:
            yield names, [name for later in members if later > rank + 1 for name in members[later]]


def _edges(path: str | os.PathLike[str], rules: list[tuple[list[str], list[str]]]) -> list[tuple[str, str]]:
    if sum(len(causes) * len(effects) for causes, effects in rules) > _MOST_EDGES:
        raise ValueError(f"'{path}' rules on more than {_MOST_EDGES:,} edges. Use tiers or wildcards.")
    return [(u, v) for rule in rules for u, v in product(*rule) if u != v or is_pattern(u)]


def _unexpected(path: str | os.PathLike[str], number: int, line: str, section: str) -> ValueError:
    found = f"found {line[:60]!r}"
    if section not in _SECTIONS:
        return ValueError(
            f"'{path}' is not a Tetrad knowledge file: line {number}: expected one of {_SECTIONS}, {found}."
        )
    expected = (
        "a tier's number and its columns"
        if section == "addtemporal"
        else "a cause and an effect, with quotes around a name that has blanks"
    )
    return ValueError(f"'{path}', line {number}: expected {expected}, {found}.")
