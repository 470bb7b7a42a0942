"""What the rules on text have to remember from one block to the next."""

from foliavalidator.document.document import Document
from foliavalidator.document.text.parts import Part, Text, TextKey
from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.parsing.parser import Element

FREE_COMPARISONS = 1_000_000


class TextState:
    """Get it with `document.state(TextState)`. The numbers are positions of elements."""

    def __init__(self) -> None:
        self.open_parts: dict[Element, Part] = {}  # of the containers that have not ended yet
        self.held_texts: dict[Element, Text] = {}  # of those containers
        self.truncated: set[int] = set()  # containers whose children were dropped to save memory
        self.damaged: set[int] = set()  # parts with another fault, which leaves their text unknown
        self.unclear_endings: set[int] = set()  # quotes and branches whose last child is no part
        self.unclear_spaces: set[int] = set()  # parts whose space attribute has an invalid value
        self.classes: set[str] = set()
        self.comparisons = 0  # how many parts have been joined

        # What the parts spell, for each element that has another text than that.
        self.text_of_parts: dict[tuple[int, TextKey], str] = {}
        self.confirmed: set[int] = set()  # mismatched elements whose text the level above repeats
        self.hints: dict[int, str] = {}  # for a word, the t of a <wref> that differs from it

    def count_comparisons(self, count: int, part: Part, document: Document) -> None:
        """Raise `LimitExceeded` if the texts take far more work than the file's size warrants."""
        self.comparisons += count
        limit = document.options.limits.comparisons
        if self.comparisons > FREE_COMPARISONS + limit * document.size:
            what = "too many levels or classes of text have to be compared, for each byte"
            raise LimitExceeded.of("comparisons", limit, what, part.position)
