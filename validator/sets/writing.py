"""Writes a set definition for each set that a corpus uses."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote as percent_encode

from foliavalidator.document.class_counts import ClassCounts, Inventory
from foliavalidator.options import StrPath
from foliavalidator.sets.library import file_name_for, is_checked
from foliavalidator.sets.reading.skos import FSD, PREFIXES, RDF, SKOS
from foliavalidator.storage import write_atomically
from foliavalidator.wording import listing, plural, quote, visible

MAX_COMMENT_COLUMN = 100
# FoLiApy reads a file with such a name as RDF/XML, and finds Turtle under any other.
_RDF_XML_NAME = re.compile(r"\.rdf(\.xml)?\Z")
_INSTRUCTIONS = (
    "The number after each class says how often the corpus uses it.",
    "To forbid a class, delete its line. To allow another, copy a line and change it.",
)


@dataclass
class WrittenSets:
    files: list[Path] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)  # for the user, one to a line
    is_complete: bool = True  # whether the folder now has each definition that was to be written


@dataclass
class _Definition:
    """What goes into one file. Several annotation types can use the same set."""

    set_names: set[str] = field(default_factory=set)
    annotations: set[str] = field(default_factory=set)
    classes: Inventory = field(default_factory=Inventory)
    subsets: dict[str, Inventory] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        """Whether it would allow nothing at all."""
        return not (self.classes.is_open or self.classes.counts or self.subsets)


class _InTheWay(Exception):
    """Another file has the name of a definition."""


def write_sets(counts: ClassCounts, folder: StrPath) -> WrittenSets:
    """Write the definitions under the names by which --set-dir finds them. Overwrite nothing."""
    result = WrittenSets()
    definitions = _definitions_by_file(counts)
    for definition in definitions:
        names = listing([quote(name) for name in sorted(definition.set_names)])
        if definition.is_empty:
            result.messages.append(f"nothing was written for {names}: no class of it is used")
            continue
        file_names = sorted({file_name_for(name) for name in definition.set_names})
        if _RDF_XML_NAME.search(file_names[0]):
            content = _rdf_xml(definition, file_names[0]).encode()
        else:
            content = _turtle(definition, file_names[0]).encode()
        for file_name in file_names:
            _write(Path(folder, file_name), content, _summary(definition), result)
        if len(definition.set_names) > 1:
            result.messages.append(
                f"the sets {names} get the same file name, {quote(file_names[0])}, so that file "
                "has the classes of all of them; rename a set to keep them apart"
            )
    without_set = sorted(
        key.annotation for key, used in counts.sets.items() if not key.set and used.classes.total
    )
    if without_set:
        declarations = listing([f"<{annotation}-annotation>" for annotation in without_set])
        result.messages.append(
            f"nothing was written for the classes under {declarations}: no set is declared there"
        )
    if not definitions:
        result.messages.append("no definition was written: the documents have no set to check")
    return result


def _definitions_by_file(counts: ClassCounts) -> list[_Definition]:
    by_file: dict[str, _Definition] = {}
    for (annotation, set_name), used in counts.sets.items():
        if set_name is None or not is_checked(annotation, set_name):
            continue
        # On Windows and macOS, names that differ only in case are the same file.
        definition = by_file.setdefault(file_name_for(set_name).casefold(), _Definition())
        definition.set_names.add(set_name)
        definition.annotations.add(annotation)
        definition.classes.merge(used.classes)
        for name, inventory in used.subsets.items():
            definition.subsets.setdefault(name, Inventory()).merge(inventory)
    return [by_file[name] for name in sorted(by_file)]


def _summary(definition: _Definition) -> str:
    number = len(definition.classes.counts)
    summary = "1 class" if number == 1 else f"{number:,} classes"
    if definition.classes.is_open:
        summary = "open"
    if definition.subsets:
        summary += f", {plural(len(definition.subsets), 'subset')}"
    return summary


def _write(path: Path, content: bytes, summary: str, result: WrittenSets) -> None:
    shown = visible(str(path))

    def refuse_to_overwrite() -> None:
        if os.path.lexists(path):
            raise _InTheWay

    try:
        if path.is_file() and path.read_bytes() == content:
            result.messages.append(f"{shown} is up to date")
            return
        refuse_to_overwrite()
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content, last_check=refuse_to_overwrite)
    except _InTheWay:
        result.messages.append(f"{shown} exists already and was left as it is")
        result.is_complete = False
    except (OSError, ValueError) as error:
        result.messages.append(f"{shown} cannot be written: {getattr(error, 'strerror', error)}")
        result.is_complete = False
    else:
        result.files.append(path)
        result.messages.append(f"wrote {shown} ({summary})")


def _turtle(definition: _Definition, file_name: str) -> str:
    """Each class has one line and no name of its own, so that lines can be deleted and copied."""
    lines = [
        # FoLiApy recognises Turtle only by an @ at the very start.
        f"@prefix skos: <{SKOS}> .",
        f"@prefix fsd: <{FSD}> .",
        f"@prefix : <{_namespace(file_name)}> .",
        "",
        *(f"# Set: {visible(name)}" for name in sorted(definition.set_names)),
        f"# Used for: {', '.join(sorted(definition.annotations))}",
        "#",
        *(f"# {line}" for line in _INSTRUCTIONS),
        "",
        f":set a skos:Collection ; skos:notation {_string(file_name)} .",
        *_turtle_classes(":set", definition.classes),
    ]
    for name, inventory in sorted(definition.subsets.items()):
        node = f":subset.{_local_name(name)}"
        lines += [
            "",
            f":set skos:member {node} .",
            f"{node} a skos:Collection ; skos:notation {_string(name)} .  # {inventory.total}",
            *_turtle_classes(node, inventory),
        ]
    return "\n".join(lines) + "\n"


def _turtle_classes(node: str, inventory: Inventory) -> list[str]:
    if inventory.is_open:
        return [f"{node} fsd:open true .  # any class is allowed"]
    statements = {
        name: f"{node} skos:member [ a skos:Concept ; skos:notation {_string(name)} ] ."
        for name in _sorted_classes(inventory)
    }
    width = min(MAX_COMMENT_COLUMN, max(map(len, statements.values()), default=0))
    return [f"{line:<{width}}  # {inventory.counts[name]}" for name, line in statements.items()]


def _namespace(file_name: str) -> str:
    """Follow the published sets. FoLiApy finds a subset only if its IRI starts with http."""
    return f"{FSD.removesuffix('#')}/{percent_encode(file_name)}#"


def _local_name(name: str) -> str:
    """Return the name in a form that both Turtle and an IRI allow."""
    return percent_encode(name, safe="").replace(".", "%2E").replace("~", "%7E")


def _sorted_classes(inventory: Inventory) -> list[str]:
    """Classes that differ only in case stand together, where a slip is easy to see."""
    return sorted(inventory.counts, key=lambda name: (name.casefold(), name))


def _rdf_xml(definition: _Definition, file_name: str) -> str:
    lines = [
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:skos="{SKOS}" xmlns:fsd="{FSD}">',
        *(f"<!-- {line} -->" for line in _INSTRUCTIONS),
        f'<skos:Collection rdf:about="{_namespace(file_name)}set">',
        *_rdf_xml_properties(file_name, definition.classes, "  "),
    ]
    for name, inventory in sorted(definition.subsets.items()):
        about = f'rdf:about="{_namespace(file_name)}subset.{_local_name(name)}"'
        lines.append(f"  <skos:member><skos:Collection {about}> <!-- {inventory.total} -->")
        lines += _rdf_xml_properties(name, inventory, "    ")
        lines.append("  </skos:Collection></skos:member>")
    return "\n".join([*lines, "</skos:Collection>", "</rdf:RDF>", ""])


def _rdf_xml_properties(name: str, inventory: Inventory, margin: str) -> list[str]:
    lines = [_rdf_xml_notation(name)]
    if inventory.is_open:
        lines.append(f'<fsd:open rdf:datatype="{PREFIXES["xsd"]}boolean">true</fsd:open>')
    for class_ in _sorted_classes(inventory):
        concept = f"<skos:Concept>{_rdf_xml_notation(class_)}</skos:Concept>"
        lines.append(f"<skos:member>{concept}</skos:member> <!-- {inventory.counts[class_]} -->")
    return [margin + line for line in lines]


def _rdf_xml_notation(name: str) -> str:
    text = "".join(c if c.isprintable() and c not in "<>&" else f"&#{ord(c)};" for c in name)
    return f"<skos:notation>{text}</skos:notation>"


def _string(text: str) -> str:
    """Return a Turtle string in which every character can be seen."""
    return '"' + "".join(_escape(character) for character in text) + '"'


def _escape(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable():
        return character
    code = ord(character)
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
