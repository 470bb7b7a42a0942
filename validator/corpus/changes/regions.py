"""Finds the passages in which two versions differ, and which of them belong together."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import xor
from typing import NamedTuple

from foliavalidator.corpus.changes.digest import Digest
from foliavalidator.corpus.changes.items import OPENERS
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.corpus.changes.texts import TextChanges
from foliavalidator.document.text.common_runs import Run, common_runs

NEAR = 6  # regions
MAX_PASSAGES = 100  # A larger region is cut where that is safe, to save memory.


class Region(NamedTuple):
    """Passages of the earlier version, and those that have taken their place."""

    old: Sequence[int]
    new: Sequence[int]
    follower: int = 0  # If `new` is empty, this passage stands where they would.
    goes_on: bool = False  # It is a later part of the region before it.


def regions_of(old: Digest, new: Digest) -> list[Region]:
    """Passages with the same text are a region of two. The others are joined with their neighbours.

    So a sentence may be split, or merged with the next one, without a word being missed.
    """
    olds, news = range(len(old.text_hashes)), range(len(new.text_hashes))
    hashes: list[tuple[Sequence[int], Sequence[int]]] = [
        (old.whole_hashes, new.whole_hashes),
        (_with_ids(old), _with_ids(new)),
        (old.text_hashes, new.text_hashes),
    ]
    anchors = dict(_in_order(hashes, olds, news))
    old_left = [number for number in olds if number not in anchors]
    new_left = sorted(set(news).difference(anchors.values()))
    partners = _partners(old, old_left, new, new_left)
    taken = set(partners.values())
    moved = Pairing(
        [(number, old.text_hashes[number]) for number in old_left if number not in taken],
        [(number, new.text_hashes[number]) for number in new_left if number not in partners],
        lambda passage: passage[1],
    )
    old_left = sorted([*taken, *(number for number, _ in moved.old)])
    new_left = sorted([*partners, *(number for number, _ in moved.new)])
    regions = list(_between_anchors(anchors, old_left, new_left, partners))
    for first, second in (*anchors.items(), *((a, b) for (a, _), (b, _) in moved.pairs)):
        regions.append(Region((first,), (second,)))
    # New passages stand behind the old one that their predecessor was.
    was = {second + 1: first + 0.5 for first, second in anchors.items()}
    regions.sort(key=lambda region: region.old[0] if region.old else was.get(region.follower, -1))
    regions = _without_chance_matches(regions, old, new)
    return [part for region in regions for part in _in_parts(region, old, new)]


def _in_parts(region: Region, old: Digest, new: Digest) -> list[Region]:
    """Text that is only removed, or only added, needs no aligning and can be cut anywhere."""
    size = max(len(region.old), len(region.new))
    if size <= MAX_PASSAGES:
        return [region]
    if any(map(old.words_in, region.old)) and any(map(new.words_in, region.new)):
        return [region]
    parts = (slice(start, start + MAX_PASSAGES) for start in range(0, size, MAX_PASSAGES))
    return [Region(region.old[p], region.new[p], region.follower, p.start > 0) for p in parts]


def _with_ids(digest: Digest) -> Sequence[int]:
    return array("q", map(xor, digest.text_hashes, digest.id_hashes))


def _in_order(
    hashes: list[tuple[Sequence[int], Sequence[int]]], old: range, new: range
) -> Iterator[tuple[int, int]]:
    """Match passages by the first kind of hash, and those between the matches by the next."""
    if not (hashes and old and new):
        return
    first, second = hashes[0]
    runs = common_runs(first[old.start : old.stop], second[new.start : new.stop])
    for previous, run in pairwise([Run(0, 0, 0), *runs, Run(len(old), len(new), 0)]):
        between = old[previous.first_end : run.first], new[previous.second_end : run.second]
        yield from _in_order(hashes[1:], *between)
        yield from zip(
            old[run.first : run.first_end], new[run.second : run.second_end], strict=True
        )


def _without_chance_matches(regions: list[Region], old: Digest, new: Digest) -> list[Region]:
    """Short sentences such as "Yes." can match by chance, and part the others from their partners.

    So a region that lacks words is joined with its neighbours, if fewer are lacking then.
    """

    def lost_words(region: Region) -> int:
        return TextChanges(old.items_in(region.old), new.items_in(region.new)).lost_words

    def is_doubtful(region: Region) -> bool:
        ids = [old.id_hashes[n] for n in region.old]
        if all(ids) and ids == [new.id_hashes[n] for n in region.new]:
            return False
        return [old.text_hashes[n] for n in region.old] != [new.text_hashes[n] for n in region.new]

    doubtful = [number for number, region in enumerate(regions) if is_doubtful(region)]
    clusters: list[list[int]] = []
    for number in doubtful:
        if (
            not clusters
            or number - clusters[-1][-1] > NEAR
            or number - clusters[-1][0] > MAX_PASSAGES
        ):
            clusters.append([])
        clusters[-1].append(number)
    for numbers in reversed(clusters):
        around = slice(max(0, numbers[0] - NEAR // 2), numbers[-1] + NEAR // 2 + 1)
        olds = sorted(number for region in regions[around] for number in region.old)
        news = sorted(number for region in regions[around] for number in region.new)
        if len(olds) + len(news) <= 4 * MAX_PASSAGES:
            apart = sum(lost_words(regions[number]) for number in numbers)
            if apart and lost_words(Region(olds, news)) < apart:
                regions[around] = [Region(olds, news)]
    return regions


def _partners(old: Digest, old_left: list[int], new: Digest, new_left: list[int]) -> dict[int, int]:
    """Map new passages to the old ones that have the same ID and much the same words."""
    by_id = {old.id_hashes[number]: number for number in old_left if old.id_hashes[number]}
    partners = {}
    for number in new_left if by_id else ():
        # A paragraph that has been tokenised is now the start of its first sentence's passage.
        ids = [hash(item.id) for item in reversed(new.passage(number)) if item.name in OPENERS]
        if id_ := next((each for each in ids if each in by_id), None):
            before, now = old.words_in(by_id[id_]), new.words_in(number)
            if 2 * len(before & now) >= min(len(before), len(now)):
                partners[number] = by_id.pop(id_)
    return partners


def _between_anchors(
    anchors: dict[int, int], old_left: list[int], new_left: list[int], partners: dict[int, int]
) -> Iterator[Region]:
    """Join what lies between the same two anchors. A passage that has moved joins its partner."""
    old_anchors = list(anchors)
    new_anchors = list(anchors.values())
    # For each gap between anchors, the new passages by the old one that they stand at.
    gaps: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
    for number in old_left:
        gaps[bisect_right(old_anchors, number)][number] = []
    stands_at: dict[int, int] = {}
    for number in new_left:
        gap = bisect_right(new_anchors, number)
        partner = partners.get(number)
        if partner is None:
            gaps[gap].setdefault(stands_at.get(gap, -1), []).append(number)
            continue
        gap_of_partner = bisect_right(old_anchors, partner)
        gaps[gap_of_partner][partner].append(number)
        if gap_of_partner == gap:
            stands_at[gap] = partner

    for gap, passages in gaps.items():
        olds: list[int] = []
        news = passages.pop(-1, [])
        for number, successors in passages.items():
            if successors and len(olds) + len(news) > MAX_PASSAGES:
                yield Region(olds, news)
                olds, news = [], []
            olds.append(number)
            news += successors
        yield Region(olds, news, new_anchors[gap - 1] + 1 if gap else 0)
