"""Tells whether a text and its parts are the same text at all."""

from enum import Enum

from foliavalidator.document.text.alignment import ATOM, Alignment, Change, Difference
from foliavalidator.document.text.common_runs import are_alike
from foliavalidator.document.text_value import letters_of

MIN_TO_BE_UNRELATED = 4  # words; shorter texts are best compared word by word


class Kinship(Enum):
    RELATED = "most of the two texts agrees"
    DOUBTFUL = "little agrees, but they are short, or one may be an excerpt of the other"
    UNRELATED = "they have next to nothing in common"


def kinship_of(alignment: Alignment) -> Kinship:
    """Judge by the letters that agree whether the words which match may do so by chance."""
    own_size = len(letters_of(alignment.key))
    joined_size = len(letters_of("".join(word.text for word in alignment.words)))
    shorter, longer = sorted((own_size, joined_size))
    in_common = joined_size - sum(
        _unlike_letters(alignment, each) for each in alignment.differences
    )
    if in_common >= longer / 2:
        return Kinship.RELATED
    is_short = max(len(ATOM.findall(alignment.key)), len(alignment.words)) < MIN_TO_BE_UNRELATED
    one_is_excerpt = all(each.change is not Change.OTHER_WORDS for each in alignment.differences)
    has_little = in_common == 0 or (in_common < shorter * 2 / 3 and in_common < longer / 3)
    if has_little and not is_short and not one_is_excerpt:
        return Kinship.UNRELATED
    return Kinship.DOUBTFUL


def _unlike_letters(alignment: Alignment, difference: Difference) -> int:
    """Count the letters that the parts have at a difference, unless they are a misspelling."""
    in_parts = alignment.in_parts(difference.words)
    in_text = alignment.in_text(difference)
    edges = (in_text[: len(in_parts) + 1], in_text[-len(in_parts) - 1 :])
    if not in_parts or any(are_alike(edge, in_parts) for edge in edges):
        return 0
    return len(letters_of(in_parts))
