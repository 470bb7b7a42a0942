"""Why a document cannot be read to its end."""

from foliavalidator.diagnostics import Status


class InputError(Exception):
    """Becomes the only diagnostic of its document."""

    rule = "malformed-xml"
    status = Status.CHECKED

    def __init__(
        self,
        message: str,
        help: str | None = None,
        *,
        offset: int | None = None,
        element: int | None = None,
        related: tuple[int, str] | None = None,
    ) -> None:
        """The place is an `offset` in the decoded text, or the index of an `element`."""
        super().__init__(message)
        self.message, self.help = message, help
        self.offset, self.element, self.related = offset, element, related


class BadStart(InputError):
    """A fault in the first bytes that libxml2 is not asked about. One can read on past it."""


class Unreadable(InputError):
    rule = "unreadable-file"
    status = Status.UNREADABLE


class Unwritable(InputError):
    rule = "unwritable-file"
    status = Status.UNREADABLE

    def __init__(self, cause: str) -> None:
        super().__init__(f"the repairs were not written: {cause}", "the file is as it was")


class Damaged(InputError):
    rule = "damaged-file"


class NotFolia(InputError):
    rule = "not-folia"


class MissingNamespace(InputError):
    rule = "missing-namespace"


class LimitExceeded(InputError):
    rule = "limit-exceeded"

    @classmethod
    def of(cls, name: str, value: int, what: str, element: int | None = None) -> "LimitExceeded":
        return cls(
            f"{what}: the {name} limit is {value:,}",
            f"if the file is genuine, raise the limit with --limit {name}=NUMBER",
            element=element,
        )
