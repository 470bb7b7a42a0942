"""What the page keeps of a checked document."""

import os
import pickle
import secrets
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Self

from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.source import Source
from foliavalidator.report.causes import Key, Tally, key_of_cause
from foliavalidator.web.errors import Refused
from foliavalidator.web.positions import Shift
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
        return cls(name, compressed=zlib.compress(data, 1))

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
class CauseInDocument(Tally):
    indexes: list[int] = field(default_factory=list)  # of its faults


class CheckedFile:
    """One state of a document. A repair or a new check makes a new one, with a new `revision`."""

    def __init__(self, content: Content, report: Report, annotations: Iterable[str]) -> None:
        self.revision = secrets.token_hex(8)
        self.content = content
        self.annotations = frozenset(annotations)
        self.shifts: tuple[Shift, ...] = ()  # of its repairs since the check across documents
        self.faults = Faults(report.diagnostics)
        self.report = replace(report, diagnostics=())
        self.causes: dict[Key, CauseInDocument] = {}
        self.places: Counter[Severity] = Counter()
        for index, fault in enumerate(report.diagnostics):
            cause = self.causes.setdefault(key_of_cause(fault), CauseInDocument())
            cause.indexes.append(index)
            cause.count(fault)
            self.places[fault.severity] += fault.places
        for _, severity, count in report.omitted:
            self.places[severity] += count

    @property
    def name(self) -> str:
        return self.content.name

    def without_fault(self, index: int) -> "CheckedFile":
        """Return the state in which one more fault is in the baseline."""
        faults = list(self.faults)
        del faults[index]
        report = replace(
            self.report, diagnostics=tuple(faults), baselined=self.report.baselined + 1
        )
        document = CheckedFile(self.content, report, self.annotations)
        document.shifts = self.shifts
        return document


def identity_of(fault: Diagnostic) -> object:
    """Return what stays the same about a fault when another one in its document is repaired."""
    return fault.rule, fault.identity, fault.message
