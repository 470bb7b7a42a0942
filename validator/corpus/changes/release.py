"""Finds the files of an earlier release, and where each would be in the present corpus."""

import re
from collections import Counter
from collections.abc import Iterable

from foliavalidator.corpus.changes.versions import Shelf, Version
from foliavalidator.inputs.discovery import Entry
from foliavalidator.inputs.source import OPTIONAL_COMPRESSION

Parts = tuple[str, ...]


def without_compression(path: str) -> str:
    return re.sub(OPTIONAL_COMPRESSION, "", path, count=1)


def versions_in(
    entries: Iterable[Entry], top: str, present: list[Version], default: str, shelf: Shelf
) -> list[Version]:
    """Return the files that were found under the path `top`.

    A release may hold the named folder, the whole project around it, or a folder with a version in
    its name. So the paths that both have in common decide which folders correspond. A file outside
    the corresponding folder is taken to belong under `default`.
    """
    found = []
    for entry in entries:
        parts = tuple(filter(None, re.split(r"[/\\]", entry.name[len(top) :].removeprefix("!"))))
        found.append((parts, Version(entry.name, "", entry.open, shelf).loaded()))
    if len(found) == len(present) == 1 and not found[0][0]:  # two versions of one file
        found[0][1].location = present[0].location
        return [found[0][1]]
    found = [(parts or tuple(re.split(r"[/\\]", top)[-1:]), version) for parts, version in found]
    old_folder, folder = _corresponding_folders([parts for parts, _ in found], present)
    for parts, version in found:
        if folder and parts[: len(old_folder)] == old_folder:
            version.location = "/".join([*folder, *parts[len(old_folder) :]])
        else:
            version.location = "/".join([default, *parts])
    return [version for _, version in found]


def _corresponding_folders(paths: list[Parts], present: list[Version]) -> tuple[Parts, Parts]:
    """Each present file votes for what is left of two paths without their longest common end."""
    before_end: dict[Parts, Parts] = {}
    for *folders, name in paths:
        parts = (*folders, without_compression(name))
        for cut in range(len(parts)):
            before_end.setdefault(parts[cut:], parts[:cut])
    votes: Counter[tuple[Parts, Parts]] = Counter()
    for version in present:
        parts = tuple(without_compression(version.location).split("/"))
        if cut := next((at for at in range(1, len(parts)) if parts[at:] in before_end), 0):
            votes[before_end[parts[cut:]], parts[:cut]] += 1
    return votes.most_common(1)[0][0] if votes else ((), ())
