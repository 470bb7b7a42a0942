"""Works out which choices a finding offers, and what each of them does at its place."""

from functools import lru_cache
from operator import attrgetter

from foliavalidator.choices import AT_THE_PLACE, MAX_VALUES, REMOVE_ELEMENT, Choice
from foliavalidator.diagnostics import ChoiceOffer
from foliavalidator.edits import Edit, Remove, RemoveAttribute, SetAttribute
from foliavalidator.engine.registry import RULES
from foliavalidator.findings import Finding, Place
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import shorten

# What has no meaning without an attribute, and goes with it.
_GOES_WITH = {"offset": ("ref",), "xlink:href": ("xlink:type",)}
_edits = attrgetter("edits")


def choices_of(rule: str, finding: Finding) -> tuple[Choice, ...]:
    """A finding has the choices of its rule that work at any place, unless it brings its own."""
    return _of_rule(rule) if finding.choices is None else finding.choices


@lru_cache(maxsize=256)
def _of_rule(rule: str) -> tuple[Choice, ...]:
    return tuple(each for each in RULES[rule].choices if each.description in AT_THE_PLACE)


def offers_of(rule: str, finding: Finding) -> tuple[ChoiceOffer, ...]:
    """Return the choices as a diagnostic shows them."""
    choices = choices_of(rule, finding)
    if not choices:
        return ()
    name = finding.place.subject.partition(" ")[0]
    if finding.choices and any(map(_edits, choices)):  # Edits differ by place, unlike the words.
        choices = tuple(Choice(each.name, each.description, values=each.values) for each in choices)
    return _offers(choices, name, finding.place.attribute)


@lru_cache(maxsize=1024)
def _offers(
    choices: tuple[Choice, ...], name: str, attribute: str | None
) -> tuple[ChoiceOffer, ...]:
    offers = []
    for choice in choices:
        description = choice.description
        removed = ""
        if description not in AT_THE_PLACE:
            pass
        elif _removes_element(choice, name, attribute):
            removed = f"<{name}> element" if name in ELEMENTS else "element"
            description = f"remove the {removed} with all in it, and a span or layer left empty"
        elif attribute is None:
            continue
        elif choice.name == "remove":
            removed = shorten(attribute.rpartition("}")[2])
            description = f"remove the attribute {removed}"
            removed = "offset" if removed == "offset" else f"{removed} attribute"
        else:
            description = f"write a value of your own for {attribute}"
        offers.append(ChoiceOffer(choice.name, description, removed, choice.values[:MAX_VALUES]))
    return tuple(offers)


def _removes_element(choice: Choice, name: str, attribute: str | None) -> bool:
    is_required = name in ELEMENTS and attribute in ELEMENTS[name].required
    return choice == REMOVE_ELEMENT or (choice.name == "remove" and is_required)


def edits_of(choice: Choice, place: Place, value: str) -> tuple[Edit, ...]:
    """Return the edits of a choice at this place. `value` is that of `set=VALUE`."""
    if choice.description not in AT_THE_PLACE:
        return choice.edits
    if _removes_element(choice, place.subject.partition(" ")[0], place.attribute):
        return (Remove(place.element),)
    if place.attribute is None:
        return ()
    if choice.name == "set":
        return (SetAttribute(place.element, place.attribute, value),)
    names = (place.attribute, *_GOES_WITH.get(place.attribute, ()))
    return tuple(RemoveAttribute(place.element, name) for name in names)
