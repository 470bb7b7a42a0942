"""What a check has found that the one before it had not, and the other way round."""

from dataclasses import dataclass, field

from foliavalidator.web.documents import CheckedFile
from foliavalidator.wording import visible

MAX_EXAMPLES = 4


@dataclass
class Example:
    name: str  # of the document
    index: int
    line: int
    severity: str
    message: str


@dataclass
class Faults:
    count: int = 0
    examples: list[Example] = field(default_factory=list)

    def add_those_not_in(self, document: CheckedFile | None, other: CheckedFile | None) -> None:
        if document is None:
            return
        shared = set(other.tokens if other else ())
        indexes = [index for index, token in enumerate(document.tokens) if token not in shared]
        self.count += len(indexes)
        for index in indexes[: MAX_EXAMPLES - len(self.examples)]:
            fault = document.faults[index]
            example = Example(
                document.name, index, fault.line, fault.severity, visible(fault.message)
            )
            self.examples.append(example)


@dataclass
class News:
    new: Faults = field(default_factory=Faults)
    gone: Faults = field(default_factory=Faults)

    def add(self, before: CheckedFile | None, after: CheckedFile | None) -> None:
        self.new.add_those_not_in(after, before)
        self.gone.add_those_not_in(before, after)
