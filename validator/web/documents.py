"""What the page keeps of a checked document."""

import os
import pickle
import secrets
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Self

from foliavalidator.diagnostics import Diagnostic, FixOffer, Report, Severity
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.source import Source
from foliavalidator.report.causes import Key, key_of_cause
from foliavalidator.web.errors import Refused
from foliavalidator.web.following import Shift, paired
from foliavalidator.web.ways import ways_that_settle
from foliavalidator.wording import visible

FAULTS_PER_PAGE = 100


class GivenPaths:
    """The files and folders that the user has named. A link may not lead out of them."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._real_paths = {os.path.realpath(path) for path in paths}

    def include(self, path: str) -> bool:
        if "\0" in path:
            return False
        real_path = os.path.realpath(path.partition(SEPARATOR)[0])
        while real_path not in self._real_paths:
            parent = os.path.dirname(real_path)
            if parent == real_path:
                return False
            real_path = parent
        return True


@dataclass(frozen=True)
class Content:
    """The bytes of a document as they were when it was checked.

    A file is known by its path and a checksum. Anything else is kept in memory, compressed.
    """

    name: str
    path: str | None = None
    checksum: str = ""
    compressed: bytes | None = None

    @classmethod
    def in_memory(cls, name: str, data: bytes) -> Self:
        return cls(name, None, sha256(data).hexdigest(), zlib.compress(data, 1))

    def read(self, given: GivenPaths) -> bytes:
        """Return the bytes that were checked, or refuse if they are no longer there."""
        data = self.source_now(given).data or b""
        if self.compressed is None and sha256(data).hexdigest() != self.checksum:
            raise Refused(f"{visible(self.name)} has changed since it was checked. Check it again.")
        return data

    def source(self, given: GivenPaths) -> Source:
        return Source(self.name, self.path, self.read(given))

    def source_now(self, given: GivenPaths) -> Source:
        """Return the document as it is now, whether or not it has changed."""
        if self.compressed is not None:
            return Source(self.name, None, zlib.decompress(self.compressed))
        path = self.path or os.path.abspath(self.name)
        if not given.include(path) or not os.path.isfile(path):
            raise Refused(f"{visible(self.name)} is not there, or cannot be read.")
        try:
            with open(path, "rb") as file:
                return Source(self.name, path, file.read())
        except OSError as error:
            raise Refused(f"{visible(self.name)} cannot be read: {error.strerror}.") from None


class Faults:
    """A document's diagnostics, one for each place, in pages that stay pickled until needed.

    Unpickling all the faults of a very faulty document would stall the server for a second.
    """

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        self._count = len(diagnostics)
        self._pages = [
            pickle.dumps(diagnostics[start : start + FAULTS_PER_PAGE])
            for start in range(0, self._count, FAULTS_PER_PAGE)
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Faults) and self._pages == other._pages

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Diagnostic:
        return next(self.at([index]))

    def __iter__(self) -> Iterator[Diagnostic]:
        return self.at(range(self._count))

    def at(self, indexes: Iterable[int]) -> Iterator[Diagnostic]:
        open_number = None
        page: Sequence[Diagnostic] = ()
        for index in indexes:
            number, place = divmod(index, FAULTS_PER_PAGE)
            if number != open_number:
                open_number = number
                page = pickle.loads(self._pages[number])
            yield page[place]


@dataclass
class CauseInDocument:
    indexes: list[int] = field(default_factory=list)  # of its faults
    by_way: dict[str, list[int]] = field(default_factory=dict)  # those that each way settles


class CheckedFile:
    """One state of a document. A repair or a new check makes a new one, with a new `revision`."""

    def __init__(self, content: Content, report: Report, annotations: Iterable[str]) -> None:
        self.revision = secrets.token_hex(8)
        self.content = content
        self.annotations = frozenset(annotations)
        self.shifts: tuple[Shift, ...] = ()  # of its repairs since the check across documents
        self.faults = Faults(report.diagnostics)
        # Each fault has a token, which it keeps from one state to the next.
        first_token = secrets.randbits(60)
        self.tokens: Sequence[int] = range(first_token, first_token + len(self.faults))
        self.look_alikes: list[set[int]] = []  # tokens that `follow` may have mixed up
        self.report = replace(report, diagnostics=_as_counted(report.diagnostics), baselined=0)
        self.baselined = report.baselined
        self.causes: dict[Key, CauseInDocument] = {}
        for index, fault in enumerate(report.diagnostics):
            cause = self.causes.setdefault(key_of_cause(fault), CauseInDocument())
            cause.indexes.append(index)
            for way in ways_that_settle(fault):
                cause.by_way.setdefault(way, []).append(index)
        self.counts = [self.report.count(severity) for severity in Severity]

    @property
    def name(self) -> str:
        return self.content.name

    def follow(self, old: "CheckedFile", shift: Shift | None) -> None:
        """Give each fault the token that it had in an earlier state."""
        if self.faults == old.faults:
            self.tokens = old.tokens
            return
        old_by_new, look_alikes = paired(list(old.faults), list(self.faults), shift)
        self.tokens = tokens = list(self.tokens)
        for index, old_index in old_by_new.items():
            tokens[index] = old.tokens[old_index]
        for olds, news in look_alikes:
            self.look_alikes.append({old.tokens[n] for n in olds} | {tokens[n] for n in news})

    def without(self, indexes: Collection[int]) -> "CheckedFile":
        """Return the state in which these faults are in the baseline."""
        kept = sorted(set(range(len(self.faults))).difference(indexes))
        baselined = self.baselined + len(indexes)
        report = replace(self.report, diagnostics=tuple(self.faults.at(kept)), baselined=baselined)
        document = CheckedFile(self.content, report, self.annotations)
        document.shifts = self.shifts
        document.tokens = [self.tokens[index] for index in kept]
        return document


def _as_counted(faults: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Return the diagnostics that the terminal has for these faults, with only what it counts."""
    groups: dict[int, list[Diagnostic]] = {}
    for index, fault in enumerate(faults):
        number = -1 - index if fault.group_number is None else fault.group_number
        groups.setdefault(number, []).append(fault)
    counted: dict[Diagnostic, Diagnostic] = {}  # Those that count alike are one object.
    result = []
    for group in groups.values():
        with_fix = next((each for each in group if each.fix), group[0])
        key = key_of_cause(group[0])
        diagnostic = Diagnostic(
            *key,
            cause=key.text,
            fix=with_fix.fix and FixOffer("", with_fix.fix.safe),
            fix_waits=with_fix.fix_waits,
            places=sum(each.places for each in group),
            places_without_fix=sum(each.places for each in group if not each.fix),
            choices=tuple(each._replace(values=(), edits=()) for each in group[0].choices),
        )
        result.append(counted.setdefault(diagnostic, diagnostic))
    return tuple(result)
