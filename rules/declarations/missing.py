"""What the rules on undeclared types and on undeclared sets have in common."""

from foliavalidator import Append, Document, Fix, Kind, New, Place, quote
from foliavalidator.document.usage import Usage
from foliavalidator.wording import Vocabulary

SPEC = "annotation_declarations"
MAX_COMPARED_SETS = 20
MAX_SHOWN_DECLARATIONS = 3


def undeclared_usages(document: Document) -> list[Usage]:
    """Select the annotations that match no declaration."""
    return [usage for usage in document.usage.in_block if usage.declaration is None]


def needs_no_declaration(usage: Usage, document: Document) -> bool:
    """Before FoLiA 2.0 only annotations with a class had to be declared, and text never had to."""
    if not document.is_legacy or usage.set:
        return False
    needs_class = "class" in usage.type.required
    return usage.type.kind is Kind.CONTENT or not (usage.has_class or needs_class)


def annotations_place(document: Document) -> Place:
    place = document.declarations.annotations_place
    assert place  # Without <annotations>, no usages are recorded.
    return place


def baseline_key(annotation: str, set_name: str | None) -> str:
    """Return the name under which a baseline knows a missing declaration."""
    return f"{annotation} {set_name or ''}".strip()


def fix_that_declares(
    annotation: str, set_names: list[str | None], document: Document, safe: bool = False
) -> Fix:
    """Return the fix that adds a declaration for each set. None stands for one without a set."""
    tag = f"{annotation}-annotation"
    parent = annotations_place(document).element
    edits = [Append(parent, New(tag, (("set", name),) if name else ())) for name in set_names]
    shown = [
        f"<{tag} set={quote(name)}/>" if name else f"<{tag}/>"
        for name in set_names[:MAX_SHOWN_DECLARATIONS]
    ]
    return Fix(f"add {' '.join(shown)}", tuple(edits), safe=safe)


def may_be_a_slip(set_names: list[str | None], document: Document) -> bool:
    """Return whether declaring these sets might only cover up another mistake.

    One of the names may be a misspelling of another, or may be declared under the wrong type.
    """
    names = [name for name in set_names if name][:MAX_COMPARED_SETS]
    for declarations in document.declarations.by_annotation.values():
        for declaration in declarations:
            if declaration.set in names and declaration not in document.usage.declarations:
                return True
    return any(Vocabulary(names[:number]).closest(name) for number, name in enumerate(names))
