"""Gives each file of a run its earlier version, and adds the documents that are gone."""

import os
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from shutil import which

from foliavalidator.corpus.changes import git, release
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.corpus.changes.release import without_compression
from foliavalidator.corpus.changes.versions import Shelf, Version
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.discovery import STANDARD_INPUT, Discovery, Earlier, Entry
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, UsageError
from foliavalidator.wording import quote, visible


@dataclass(kw_only=True, eq=False)
class Documents:
    against: str
    named: list[str]  # the paths that the run covers
    discovery: Discovery
    limits: Limits
    is_tracked: bool  # The files come from git's index: no archives, but hidden files too.
    may_be_fixed: bool  # A file that is the same now may differ after the run.
    leaves_out_same: bool  # Nothing else is asked, so a file that is the same need not be read.
    warn: Callable[[str], None]
    left_out: int = 0  # documents

    def __post_init__(self) -> None:
        """Refuse what cannot be compared with before any report is begun."""
        self._shelf = Shelf(self.limits)
        self._release = self._location(self.against) if os.path.exists(self.against) else None
        self._repositories = [
            git.Repository(top, self._shelf) for top in git.repositories_of(self._named_by_location)
        ]
        self._commits: dict[git.Repository, str] = {}
        if self._release:
            self._refuse_doubtful_release()
        else:
            self._find_commits()

    def paired(self, entries: Iterator[Entry]) -> Generator[Entry, None, None]:
        """Yield the entries with their earlier versions, and then one for each that is gone."""
        with ExitStack() as stack:
            stack.callback(self._shelf.close)
            for repository in self._repositories:
                stack.callback(repository.close)
            present = self._present(entries)
            find = self._in_release if self._release else self._in_commits
            yield from self._entries(present, list(find(list(present))))

    def why_nothing_was_compared(self, changes: Mapping[str, int]) -> str:
        if changes.get("documents_not_compared"):
            return "nothing was compared: no document is whole in both versions"
        if not (self._release or self._commits):
            return "nothing was compared: this is the first commit"
        return f"nothing was compared: {self.against} has none of these documents"

    # The two versions.

    def _refuse_doubtful_release(self) -> None:
        name = visible(self.against)
        if self._release in self._named_by_location:
            raise UsageError(f"--against: {name} cannot be compared with itself")
        if which("git") and any(each.commit_of(self.against) for each in self._repositories):
            raise UsageError(
                f"--against: {name} is both a path and a git revision; write ./{name} or {name}~0"
            )

    def _find_commits(self) -> None:
        if not self._repositories:
            raise UsageError(
                f"--against: there is no file or folder {quote(self.against)}, "
                "and the paths to check are in no git repository"
            )
        for repository in self._repositories:
            if commit := repository.commit_of(self.against):
                self._commits[repository] = commit
            elif not (repository.is_empty() and self.against == "HEAD"):
                raise UsageError(f"--against: {repository.why_it_lacks(self.against)}")

    def _present(self, entries: Iterator[Entry]) -> dict[Version, Entry]:
        """A release that lies in the corpus is no part of it: its copies would hide every loss."""
        present = {}
        for entry in entries:
            location = self._shelf.location_of(entry.name)
            if not self._release or self._nearest(location, self._release) != self._release:
                present[Version(entry.name, location, entry.open, self._shelf).loaded()] = entry
        return present

    def _in_commits(self, present: list[Version]) -> Iterator[Version]:
        def opens_archive(location: str) -> bool:
            is_covered = self._nearest(location) and not self.discovery.is_excluded(location)
            return bool(is_covered) and not self.is_tracked

        def on_submodule(location: str) -> None:
            inside = (each for each in present if each.location.startswith(f"{location}/"))
            if any(len(self._nearest(each.location) or "") < len(location) for each in inside):
                self.warn(f"the submodule {location} is not compared; name it in a run of its own")

        for repository, commit in self._commits.items():
            yield from repository.versions(commit, opens_archive, on_submodule)

    def _in_release(self, present: list[Version]) -> list[Version]:
        name = visible(self.against)
        top = self._release
        entries = (
            entry
            for entry in self.discovery.without_excludes().entries([self.against])
            if self._nearest(self._shelf.location_of(entry.name), top) in (top, None)
        )
        # Where only files are named, a file of the release that has no counterpart is not covered.
        holders = [
            location if os.path.isdir(location) else f"{location}!"
            for location in self._named_by_location
            if os.path.isdir(location) or all(each.location != location for each in present)
        ]
        default = next(iter(holders), "")
        versions = release.versions_in(entries, self.against, present, default, self._shelf)
        if all(version.id is None for version in versions):
            causes = [_earlier(name, version).problem for version in versions[:1]]
            cause = "".join(f": {each}" for each in causes if each)
            raise UsageError(f"--against: no FoLiA document was found in {name}{cause}")
        return versions

    # Their pairs.

    def _entries(self, present: dict[Version, Entry], earlier: list[Version]) -> Iterator[Entry]:
        at_location = {version.location: version for version in earlier}
        same = {}
        for version in present:
            old = at_location.get(version.location)
            if old and (old.is_unchanged or _is_same(old, version)):
                same[version] = old
        firsts = {version.location: version for version in reversed(present)}
        is_settled = set(same.values())
        pairing = Pairing(
            [v for v in earlier if v not in is_settled and self._may_pair(v, firsts)],
            [v for v in present if v not in same and firsts[v.location] is v and not _is_gone(v)],
            lambda version: (version.location, version.id),
            lambda version: version.checksum if version.id is not None else None,
            lambda version: (version.id, _file_name(version)) if version.id else None,
            lambda version: version.id or None,
            lambda version: version.location,
            lambda version: without_compression(version.location),
        )
        olds = {new.location: old for old, new in pairing.pairs}
        folders = {each for version in earlier for each in _with_folders(version.location)}
        for version, entry in present.items():
            if _is_gone(version) and version.location in folders:
                continue  # It was named, and is gone or has moved.
            old = same.get(version) or olds.get(version.location)
            is_same = bool(old and (version in same or _is_same(old, version)))
            past = _earlier(self.against, None if is_same and not self.may_be_fixed else old)
            has_moved = bool(old and old.location != version.location)
            past = past._replace(is_same=is_same, has_moved=has_moved)
            if is_same and self.leaves_out_same and not has_moved:
                self.left_out += version.id is not None
            else:
                yield entry._replace(open=version.source, earlier=past)
        for old in pairing.old:
            is_archive = self._is_broken_archive(old)
            if name := old.name if is_archive else self._name_if_covered(old.location):
                past = _earlier(self.against, old)._replace(is_gone=True)
                yield Entry(name, False, partial(Source, name, data=b""), past)

    def _may_pair(self, old: Version, present: dict[str, Version]) -> bool:
        """A document may also have come from a place that the run does not cover."""
        if old.location in present or self._is_broken_archive(old):
            return True
        if old.is_unchanged or not self.discovery.is_document_name(old.location):
            return False
        is_there = os.path.lexists(old.location.partition(SEPARATOR)[0])
        return not is_there or self._name_if_covered(old.location) is not None

    def _is_broken_archive(self, old: Version) -> bool:
        return old.has_failed and not self.discovery.is_document_name(old.location)

    # The paths that the run covers.

    @cached_property
    def _named_by_location(self) -> dict[str, str]:
        return {self._location(path): path for path in self.named if path != STANDARD_INPUT}

    def _location(self, path: str) -> str:
        # With a last step, a link to a folder is followed too.
        return self._shelf.location_of(os.path.join(path, ".") if os.path.isdir(path) else path)

    def _nearest(self, location: str, other: str | None = None) -> str | None:
        """Return the nearest of the named paths, and of one other, that a location is in."""
        holders = _with_folders(location)
        return next((at for at in holders if at == other or at in self._named_by_location), None)

    def _name_if_covered(self, location: str) -> str | None:
        """Return the name under which the run would have found a file at this location."""
        top = self._nearest(location)
        if top is None:
            return None
        named = self._named_by_location[top]
        below = location[len(top) :]
        if not below:
            return None if self.discovery.is_excluded(named) else named
        file, separator, member = below.partition(SEPARATOR)
        name = os.path.join(named, *file.split("/")[1:]) + separator + member
        if self.is_tracked:
            name, below = os.path.normpath(name), ""
        return name if self.discovery.would_find(name, below) else None


def _with_folders(location: str) -> Iterator[str]:
    """Yield a location, and then each folder or archive that it is in."""
    while location:
        yield location.removesuffix("!")
        location = location.rpartition("/")[0]


def _is_gone(version: Version) -> bool:
    return version.has_failed and not os.path.lexists(version.location.partition(SEPARATOR)[0])


def _is_same(old: Version, new: Version) -> bool:
    return new.checksum is not None and old.checksum == new.checksum


def _file_name(version: Version) -> str:
    return without_compression(version.location.rpartition("/")[2])


def _earlier(label: str, old: Version | None) -> Earlier:
    try:
        return Earlier(label, old.source() if old else None)
    except InputError as error:
        return Earlier(label, problem=error.message)
