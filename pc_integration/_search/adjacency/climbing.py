"""The compiled part of the search over causal orders: the moves of BOSS, on a memo of families' scores.

A family is a node with a set of parents. Compiled code never scores one. Where the memo lacks a family, the
climb notes it and stops, and its caller scores the families that were noted and starts the climb again.
"""

from typing import NamedTuple

import numpy as np

from wgcm_ci._border import callee, compiled

TIE = 1e-2  # in log-likelihood; far above rounding errors, which must break no tie
UNKNOWN = -2
_TRIES = 2  # promising parents that may disappoint before a set stops growing


class Memo(NamedTuple):
    """The families met so far, by number. Family y is the node y with no parents."""

    codes: np.ndarray
    """A random number for each node. A family's key is its node's, turned, XOR those of its parents."""
    slots: np.ndarray
    """A hash table from keys to one more than the families' numbers."""
    keys: np.ndarray
    members: np.ndarray
    """The node, the number of parents, and the parents."""
    gains: np.ndarray
    """The score on the whole table and on each subsample; NaN until it is known."""
    promising: np.ndarray
    """The parents worth trying next, up to a -1. It starts with UNKNOWN until they are known."""
    wanted: np.ndarray
    """The families whose `promising` a climb has missed."""
    counts: np.ndarray
    """The number of families, and the number in `wanted`."""


class Climb(NamedTuple):
    fixed: np.ndarray
    """Whether each two nodes must keep their order."""
    order: np.ndarray
    places: np.ndarray
    families: np.ndarray
    """Each node's choice among the nodes before it; -1 if that is yet to be made."""
    consulted: np.ndarray
    """The nodes that each choice could have taken. Moving any other past it changes nothing.

    The last two rows are for trial choices.
    """
    progress: np.ndarray
    """The next node to move, and how many in a row have stayed."""


@callee
def _toggled(memo: Memo, family: int, x: int) -> int:
    """The family with x put in or taken out, which is entered if it is new."""
    slots, keys, members = memo.slots, memo.keys, memo.members
    key = keys[family] ^ memo.codes[x]
    slot = key & (len(slots) - 1)
    while slots[slot] and keys[slots[slot] - 1] != key:
        slot = (slot + 1) & (len(slots) - 1)
    if slots[slot]:
        return slots[slot] - 1
    new, size, is_placed = memo.counts[0], 0, False
    for k in range(members[family, 1] + 1):  # the parents stay sorted
        parent = members[family, 2 + k] if k < members[family, 1] else len(memo.codes)
        if not is_placed and parent > x:
            members[new, 2 + size], size = x, size + 1
        if parent != x and parent < len(memo.codes):
            members[new, 2 + size], size = parent, size + 1
        is_placed = parent >= x
    members[new, 0], members[new, 1], keys[new] = members[family, 0], size, key
    memo.gains[new, 0], memo.promising[new, 0] = np.nan, UNKNOWN
    slots[slot] = memo.counts[0] = new + 1
    return new


@callee
def _choose(memo: Memo, sample: int, y: int, places: np.ndarray, consulted: np.ndarray) -> int:
    """Grow and then shrink a set of parents from the nodes before y. -1 if the memo lacks something."""
    gains, promising, members = memo.gains, memo.promising, memo.members
    for x in range(len(consulted)):
        consulted[x] = False
    family, grown = -1, y
    while grown != family:
        family, tries = grown, 0
        if promising[family, 0] == UNKNOWN:
            memo.wanted[memo.counts[1]] = family
            memo.counts[1] += 1
            return -1
        for k in range(promising.shape[1] if members[family, 1] < members.shape[1] - 2 else 0):
            x = promising[family, k]
            if x < 0 or tries == _TRIES:
                break
            consulted[x] = True
            if places[x] < places[y]:
                trial, tries = _toggled(memo, family, np.intp(x)), tries + 1
                if np.isnan(gains[trial, 0]):
                    return -1
                if gains[trial, sample] > gains[family, sample] + TIE:
                    grown = trial
                    break
    while members[family, 1]:
        best, is_known = family, True
        for k in range(members[family, 1]):
            trial = _toggled(memo, family, np.intp(members[family, 2 + k]))
            is_known = is_known and not np.isnan(gains[trial, 0])
            if gains[trial, sample] > gains[best, sample] + (-TIE if best == family else TIE):
                best = trial
        if not is_known:
            return -1
        if best == family:
            break
        family = best
    return family


@compiled
def climb(memo: Memo, state: Climb, sample: int) -> bool:
    """Move each node in turn to its best place, until none moves. False if it stopped for the memo."""
    fixed, order, places, families, consulted, progress = state
    gains, count = memo.gains, len(order)
    while True:
        is_known = True
        for y in range(count):
            if families[y] < 0:
                families[y] = _choose(memo, sample, y, places, consulted[y])
                is_known = is_known and families[y] >= 0
        if not is_known or progress[1] == count:
            return is_known
        v = progress[0]
        here, top, there = places[v], 0.0, -1
        for step in range(-1, 2, 2):
            own, others, seen, place = families[v], 0.0, v, here + step
            while 0 <= place < len(order) and not fixed[v, order[place]]:
                w = order[place]
                places[w] -= step
                places[v] = place
                if consulted[seen, w]:
                    own, seen = _choose(memo, sample, v, places, consulted[count]), count
                theirs = families[w]
                if consulted[w, v]:
                    theirs = _choose(memo, sample, w, places, consulted[count + 1])
                is_known = is_known and own >= 0 and theirs >= 0
                if is_known:
                    others += gains[theirs, sample] - gains[families[w], sample]
                    change = others + gains[own, sample] - gains[families[v], sample]
                    if change > top + TIE:
                        top, there = change, place
                place += step
            for place in range(count):
                places[order[place]] = place
        if not is_known:
            return False
        progress[0], progress[1] = (v + 1) % count, progress[1] + 1 if there < 0 else 0
        step = 1 if there > here else -1
        for place in range(here, there if there >= 0 else here, step):
            w = order[place + step]
            order[place], order[place + step], places[w], places[v] = w, v, place, place + step
            families[v], families[w] = -1, -1 if consulted[w, v] else families[w]
