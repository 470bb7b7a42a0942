"""Reads a set definition for --deep, or says in a few words why it cannot be used."""

from functools import lru_cache

from lxml import etree

from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError, LimitExceeded
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.parser import Element, Malformed, TextTooLong, parse_whole
from foliavalidator.schemas.model import FOLIA
from foliavalidator.sets.model import SetDefinition, UnusableSet
from foliavalidator.sets.outline import Interpretation, Outline
from foliavalidator.sets.reading.legacy import LegacyReader, local_name
from foliavalidator.sets.reading.skos import RdfSyntaxError, outline_of, parse_triples
from foliavalidator.sets.reading.turtle import check_limits
from foliavalidator.sets.recognition import Format, format_of, is_web_page

MAX_DEFINITION_SIZE = 32 << 20
_LIMITS = Limits(size=MAX_DEFINITION_SIZE)


@lru_cache(maxsize=64)
def read_definition(content: bytes, name: str) -> SetDefinition | UnusableSet:
    """Return the definition, or why it is unusable. `name` is that of the set or of its file."""
    try:
        return _read(Source(name, data=content))
    except UnusableSet as error:
        problem = error
    except Malformed as error:
        problem = UnusableSet(f"it is not well-formed XML on line {error.line}")
    except LimitExceeded as error:
        problem = UnusableSet(error.message)
    except (InputError, TextTooLong, UnicodeError):
        problem = UnusableSet("it is damaged, too large, or not in the encoding that it claims")
    if is_web_page(content[:1024].decode("latin-1")):
        advice = "open it in a browser: it may ask for a login, or only show the file"
        return UnusableSet("it is a web page, not a set definition", advice)
    return problem


def _read(source: Source) -> SetDefinition:
    text = "".join(text_chunks(source, _LIMITS))
    format = format_of(text, source.name)
    if format is Format.LEGACY_XML:
        outline = _read_legacy(parse_whole(source, _LIMITS))
    elif format is Format.RDF_XML:
        # Our own XML parser goes first, because it guards against entities.
        outline = _read_rdf(etree.tostring(parse_whole(source, _LIMITS), encoding="utf-8"), format)
    else:
        check_limits(text, _LIMITS)
        outline = _read_rdf(text.encode(), format)
    main_sets = outline.without_parent("set")
    if not main_sets:
        raise UnusableSet("it has no main set (a skos:Collection in the namespace of SKOS)")
    if len(main_sets) > 1:
        raise UnusableSet(f"it has {len(main_sets)} main sets (skos:Collection) instead of one")
    for part in outline.parts:
        if part.has_unknown_type:
            known = ", ".join(part.known_types)
            raise UnusableSet(
                f"the type of a {part.kind}{_line(part.origin)} is not one of {known}"
            )
    return Interpretation(outline, main_sets[0]).definition


def _read_legacy(root: Element) -> Outline:
    if local_name(root).lower() != "set":
        raise UnusableSet("it is XML, but not a set definition", "check the name of the set")
    if not str(root.tag).startswith(FOLIA):
        raise UnusableSet("its <set> is not in FoLiA's namespace")
    reader = LegacyReader(root)
    if reader.unexpected:
        raise UnusableSet(f"it has an unknown or misplaced element{_line(reader.unexpected[0])}")
    if reader.without_id:
        element = reader.without_id[0]
        raise UnusableSet(f"the <{local_name(element)}>{_line(element)} has no ID")
    return reader.outline


def _read_rdf(content: bytes, format: Format) -> Outline:
    try:
        return outline_of(list(parse_triples(content, format)))
    except RdfSyntaxError as error:
        where = f" on line {error.line}" if error.line else ""
        raise UnusableSet(f"it is not valid {format}{where}") from None


def _line(origin: object) -> str:
    return f" on line {origin.sourceline}" if isinstance(origin, Element) else ""
