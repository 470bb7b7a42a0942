"""What is known of a document's text beyond the block that is being checked."""

from foliavalidator.model.document import Document
from foliavalidator.reading.errors import LimitExceeded
from foliavalidator.reading.parser import Element
from foliavalidator.text.parts import Part, Text, Tier

FREE_COMPARISONS = 1_000_000


class TextMemory:
    """Sets of parts hold their `element`."""

    def __init__(self) -> None:
        self.open_parts: dict[Element, Part] = {}
        self.held_texts: dict[Element, Text] = {}
        self.classes: set[str] = set()
        self.comparisons = 0  # parts that have been laid out
        self.incomplete: set[int] = set()  # containers whose children were forgotten
        self.doubtful: set[int] = set()  # parts with a fault that leaves their text unknown
        self.unclear_end: set[int] = set()  # quotes and branches that do not end in a part
        self.blamed: set[int] = set()  # texts and their owners that a mismatch pointed at
        self.spelt: dict[tuple[int, Tier], str] = {}  # what the parts of a faulty element spell
        self.near_mismatch: set[int] = set()  # release 0.1 passed over the offsets of these
        self.counterparts: dict[int, str] = {}  # by blamed word, what the text above has for it
        self.vouched: set[int] = set()  # faulty elements whose own text the level above repeats
        self.hints: dict[int, str] = {}  # by word, the t of a <wref> that differs from it

    def check_comparisons(self, part: Part, document: Document) -> None:
        limit = document.options.limits.comparisons
        if self.comparisons > FREE_COMPARISONS + limit * document.size:
            what = "too many levels or classes of text have to be compared, for each byte"
            raise LimitExceeded.of("comparisons", limit, what, part.element)
