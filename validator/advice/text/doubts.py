"""Which texts are in doubt, so that an offset or a reference that fits them may be right."""

# The rules whose faults can leave the text of an element unknown.
DAMAGE_TO_TEXT = (
    "malformed-xml",
    "limit-exceeded",
    "unknown-element",
    "foreign-element",
    "misplaced-element",
    "stray-text",
    "empty-text",
    "duplicate-text",
    "corrected-text-conflict",
)


class Doubts:
    """Get it with `document.state(Doubts)`. The numbers are positions of elements."""

    def __init__(self) -> None:
        self.mismatched: set[int] = set()  # the texts and the parts that a mismatch points at
        self.counterparts: dict[int, str] = {}  # what the text above has for a mismatched word
