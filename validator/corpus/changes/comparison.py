"""Compares the digests of two versions of a document, one region at a time."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from foliavalidator.corpus.changes.annotations import LostAnnotations
from foliavalidator.corpus.changes.corrections import LostCorrections
from foliavalidator.corpus.changes.digest import Digest
from foliavalidator.corpus.changes.ids import LostIds
from foliavalidator.corpus.changes.losses import Losses
from foliavalidator.corpus.changes.regions import regions_of
from foliavalidator.corpus.changes.scene import Scene
from foliavalidator.corpus.changes.summaries import LostSummaries
from foliavalidator.findings import Finding


class Outcome(NamedTuple):
    findings: list[tuple[str, Finding]]  # each with its rule
    counts: Counter[str]  # for the summary of the run


def compare(old: Digest, new: Digest, may_take: Callable[[str, str], bool]) -> Outcome:
    losses = Losses(may_take)
    corrections = LostCorrections(losses)
    ids = LostIds(old, new, losses)
    summaries = LostSummaries(old, new, losses)
    annotations = LostAnnotations(old, new, losses)
    lost_words = 0
    scene: Scene | None = None

    regions = regions_of(old, new)
    for region in regions:
        if [old.whole_hashes[n] for n in region.old] == [new.whole_hashes[n] for n in region.new]:
            continue
        scene = Scene(region, old, new, losses, previous=scene)
        ids.add(scene, corrections.add(scene))
        summaries.add(scene)
        annotations.add(scene)
        lost_words += sum(s.words for s in scene.texts.lost if s.old[0].text_class == "current")
    ids.finish(corrections.finish())
    summaries.finish()
    annotations.finish(regions)

    removed = max(lost_words, old.words - new.words)
    counts = Counter(
        words_added=new.words - old.words + removed,
        words_removed=removed,
        annotations_added=annotations.added,
        annotations_removed=annotations.removed,
    )
    return Outcome(list(losses.findings()), counts)
