"""Says what a dropped file is, if it is one that people take for a FoLiA document."""

import re

from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.sets.recognition import HEAD_LENGTH, is_set_definition, root_name
from foliavalidator.wording import visible

_OFFICE_NAME = re.compile(r"\.(docx?|odt|rtf|pdf)\Z", re.IGNORECASE)
_OFFICE_KINDS = {"odt": "an OpenDocument text", "pdf": "a PDF"}


def what_it_is(name: str, data: bytes) -> str | None:
    if ending := _OFFICE_NAME.search(name):
        kind = _OFFICE_KINDS.get(ending[1].lower(), "a Word file")
        return (
            f"{visible(name)} is {kind}, and no FoLiA document. Save its text as plain text, "
            "and let a tokeniser such as ucto make FoLiA of that."
        )
    head = data[:HEAD_LENGTH].decode("utf-8", "replace")
    if root_name(head) in ("TEI", "TEI.2", "teiCorpus"):
        return (
            f"{visible(name)} is TEI, which is another format than FoLiA. "
            "The program tei2folia of FoLiA-tools converts it."
        )
    if is_set_definition(Source(name, data=data), Limits(), is_named=False):
        return (
            f"{visible(name)} is a set definition: it lists classes, and holds no text. "
            "If the page is started with --deep, it holds the documents beside it to those classes."
        )
    return None
