"""Why a document cannot be read to its end."""

from foliavalidator.diagnostics import Status


class InputError(Exception):
    """An error that ends the check of a document, and becomes its only diagnostic."""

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
        """The place is an `offset` in the decoded text, or the position of an `element`."""
        super().__init__(message)
        self.message = message
        self.help = help
        self.offset = offset
        self.element = element
        self.related = related


class BadStart(InputError):
    """A wrong encoding name or byte order mark. It is found before parsing, and can be mended."""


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
        """Return the error for the limit with this name and value. `what` has exceeded it."""
        return cls(
            f"{what}: the {name} limit is {value:,}",
            f"if the file is genuine, raise the limit with --limit {name}=NUMBER",
            element=element,
        )
