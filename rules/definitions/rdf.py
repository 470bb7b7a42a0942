"""Faults that only a definition in Turtle, Notation 3 or RDF/XML can have."""

from collections.abc import Iterator

from foliavalidator import Finding, Fix, Severity, quote
from foliavalidator.edits import Splice
from foliavalidator.engine.registry import definition_rule, describe
from foliavalidator.sets.reading.definition_file import DefinitionFile
from foliavalidator.sets.reading.misspellings import Misspelling, prefixed
from foliavalidator.sets.reading.skos import FLAGS, MEMBER, NOTATION, SKOS

SPEC = "set_definitions"

# Like broken XML, this cannot be disabled: a file that could not be read must never pass.
describe(
    "malformed-rdf",
    "input",
    """A set definition is not valid Turtle, Notation 3 or RDF/XML.

    Each such fault is named at its place. After a missing dot or quote, or an undeclared prefix,
    the file is checked as if that were mended. A statement with any other fault is left out.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N>
        <#N> a skos:Concept ; skos:notation "N" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" .
    """,
    spec=SPEC,
    fix="safe: declares a well-known prefix; unsafe: a separator or quote that is missing or wrong",
)


@definition_rule("no-main-set", spec=SPEC)
def no_main_set(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition in RDF has no main set.

    The main set is the skos:Collection that is not a member of another one. A skos:ConceptScheme
    or a skos:OrderedCollection does not count.

    This takes a hand, since only its author knows which set is the main one.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:ConceptScheme ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" .
    """
    if definition.main_set or definition.has_gaps:
        return
    if not definition.text.strip():
        message = "there is no main set, because the file is empty"
        yield definition.finding(None, message, "check the step that should have written it")
        return
    if sets := definition.outline.of_kind("set"):
        message = "there is no main set, because each skos:Collection is a member of one"
        advice = "take the main set out of all lists of members"
        yield definition.finding(sets[0].origin, message, advice)
        return
    other_types = (f"{SKOS}ConceptScheme", f"{SKOS}OrderedCollection")
    for triple in definition.triples:
        if triple.predicate == MEMBER or triple.object in other_types:
            name = quote(definition.name_at(triple.subject_origin))
            message = f"there is no main set, because {name} is not a skos:Collection"
            advice = "give it the type skos:Collection, and list each class as its skos:member"
            yield definition.finding(triple.subject_origin, message, advice)
            return
    start = definition.triples[0].subject_origin if definition.triples else None
    advice = "add a skos:Collection, and list each class as its skos:member"
    yield definition.finding(start, "there is no main set", advice)


@definition_rule("several-main-sets", spec=SPEC)
def several_main_sets(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition in RDF has more than one main set.

    A file defines one set. Every other skos:Collection in it has to be a subset, which means that
    the main set lists it as a member.

    This takes a hand, since only its author knows which set is the main one.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection .
        <#tense> a skos:Collection ; skos:notation "tense" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#tense> .
        <#tense> a skos:Collection ; skos:notation "tense" .
    """
    main_set = definition.main_set
    if main_set is None or definition.has_gaps:
        return
    main_name = quote(definition.name_at(main_set.origin))
    for part in definition.outline.without_parent("set"):
        if part is not main_set:
            yield definition.finding(
                part.origin,
                f"{quote(definition.name_at(part.origin))} is a second main set",
                f"if it is a subset, list it as a skos:member of {main_name}; "
                "if not, give it a file of its own",
                related=[(main_set.origin, "this is a main set too")],
            )


@definition_rule("wrong-rdf-namespace", spec=SPEC, fix="unsafe: writes the right address")
def wrong_rdf_namespace(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition has a wrong address for the terms of SKOS or of FoLiA.

    The address is a name: https or a missing # makes it another name, whose terms no tool knows.
    It is a warning if the main set is still found, as it is when only fsd: is wrong.

    Bad:
        @prefix skos: <https://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection .
    """
    uses_by_namespace: dict[str, list[Misspelling]] = {}
    for each in definition.misspellings:
        if each.kind == "namespace":
            uses_by_namespace.setdefault(each.written, []).append(each)
    for written, uses in uses_by_namespace.items():
        right = uses[0].meant or ""
        spans = definition.spans_of_iris.get(written, [])
        edits = tuple(Splice(span.start, span.end, right) for span in spans)
        is_fatal = any(definition.breaks_main_set(each) for each in uses)
        yield definition.finding(
            spans[0] if spans else uses[0].origin,
            f"the address for {prefixed(right)} is {quote(written)}, so tools ignore its terms",
            f"write {right}",
            fix=Fix(f"write {right}", edits) if edits else None,
            severity=Severity.ERROR if is_fatal else Severity.WARNING,
            what=written,
        )


@definition_rule(
    "unknown-rdf-term", severity=Severity.WARNING, spec=SPEC, fix="unsafe: corrects the spelling"
)
def unknown_rdf_term(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition uses a skos: or fsd: term that does not exist, or a value that means nothing.

    RDF allows any term, so tools ignore the statement. It is an error if that leaves the definition
    without its one main set.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notaton "N" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" .
    """
    # A property that has several values is written once.
    terms = {
        (each.origin, each.written): each for each in definition.misspellings if each.kind == "term"
    }
    for each in terms.values():
        written = prefixed(each.written)
        advice = "remove it, or use a namespace of your own for it"
        fix = None
        if each.meant:
            meant = prefixed(each.meant)
            advice = f"did you mean {quote(meant)}?"
            fix = definition.respelling(each.origin, written, meant)
            fix = fix or definition.respelling(
                each.origin, each.written, each.meant, "rdf:resource"
            )
            if fix is None and written.partition(":")[0] == meant.partition(":")[0]:
                local_names = (written.partition(":")[2], meant.partition(":")[2])
                fix = definition.respelling(each.origin, *local_names)
        yield definition.finding(
            each.triple.subject_origin,
            f"there is no term {quote(written)}, so tools ignore it",
            advice,
            detail=each.origin,
            fix=fix,
            severity=Severity.ERROR if definition.breaks_main_set(each) else None,
            group=written,
            what=written,
        )
    yield from _unknown_truth_values(definition)


def _unknown_truth_values(definition: DefinitionFile) -> Iterator[Finding]:
    for triple in definition.triples:
        if triple.predicate in FLAGS and triple.object.lower() not in ("true", "1", "false", "0"):
            term = f"fsd:{FLAGS[triple.predicate]}"
            yield definition.finding(
                triple.subject_origin,
                f"{term} has the value {quote(triple.object)}, which counts as false",
                "write true or false",
                detail=triple.object_origin,
                what=term,
            )


@definition_rule(
    "undefined-member", severity=Severity.WARNING, spec=SPEC, fix="unsafe: corrects the spelling"
)
def undefined_member(definition: DefinitionFile) -> Iterator[Finding]:
    """A set lists a member that the file does not define as a class or a subset.

    A class has to be a skos:Concept, and a subset a skos:Collection, in the same file. Any other
    member is ignored. It is an error if that leaves a subset as a second main set.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#nuon> .
        <#noun> a skos:Concept ; skos:notation "N" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#noun> .
        <#noun> a skos:Concept ; skos:notation "N" .
    """
    if definition.has_gaps:
        return
    parts = {part.id: part for part in definition.outline.parts}
    for each in definition.misspellings:
        severity = Severity.ERROR if definition.breaks_main_set(each) else None
        if each.kind == "list":
            message = "the members are given as one list, so they are ignored"
            advice = "leave out the parentheses, and put commas between the members"
            yield definition.finding(each.origin, message, advice, severity=severity)
        if each.kind != "member":
            continue
        name = definition.name_at(each.origin)
        advice = "define it as a skos:Concept, or take it out of the list"
        fix = None
        if each.meant:
            advice = f"did you mean {quote(definition.name_at(parts[each.meant].origin))}?"
            fix = definition.redirection(each.origin, parts[each.meant])
        message = f"the member {quote(name)} is not defined, so it is ignored"
        if each.triple.is_literal and definition.root is not None:
            message = f"the member {quote(each.written)} is not in rdf:resource, so it is ignored"
            advice = 'write <skos:member rdf:resource="..."/>'
            fix = None
        elif each.triple.is_literal:
            message = f"the member {quote(each.written)} is a text, not a node, so it is ignored"
        yield definition.finding(
            each.triple.subject_origin,
            message,
            advice,
            detail=each.origin,
            fix=fix,
            severity=severity,
            what=name,
        )
    yield from _members_without_type(definition)


def _members_without_type(definition: DefinitionFile) -> Iterator[Finding]:
    members = {triple.object for triple in definition.triples if triple.predicate == MEMBER}
    members -= {part.id for part in definition.outline.parts if part.kind != "constraint"}
    for triple in definition.triples:
        if triple.subject in members:
            members.remove(triple.subject)
            name = quote(definition.name_at(triple.subject_origin))
            yield definition.finding(
                triple.subject_origin,
                f"the member {name} is neither a class nor a subset, so it is ignored",
                "give it the type skos:Concept, or skos:Collection if it is a subset",
                group="no type",
            )


@definition_rule("unlisted-class", severity=Severity.WARNING, spec=SPEC)
def unlisted_class(definition: DefinitionFile) -> Iterator[Finding]:
    """A class is defined, but is not a member of the set or of one of its subsets.

    Documents cannot use such a class. A narrower class has to be listed too, since skos:broader
    does not make it a member. A subset of a subset is ignored as well.

    This takes a hand, since it may belong to the set or to any subset.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection .
        <#N> a skos:Concept ; skos:notation "N" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" .
    """
    main_set = definition.main_set
    if main_set is None or not definition.is_rdf or definition.has_gaps:
        return
    advice = f"list it as a skos:member of {quote(definition.name_at(main_set.origin))}"
    listed = {triple.object for triple in definition.triples if triple.predicate == MEMBER}
    for part in definition.outline.of_kind("class"):
        if part.id not in listed:
            message = f"{definition.describe(part)} is not a member of the set, so it is ignored"
            yield definition.finding(part.origin, message, f"{advice} or of a subset")
    subsets = set(main_set.members_of_kind("set"))
    for part in definition.outline.of_kind("set"):
        if part.id in listed and part not in subsets:
            message = (
                f"{definition.describe(part)} is not directly in the main set, so it is ignored"
            )
            yield definition.finding(part.origin, message, advice)


@definition_rule("missing-notation", severity=Severity.WARNING, spec=SPEC)
def missing_notation(definition: DefinitionFile) -> Iterator[Finding]:
    """A class or a subset has no skos:notation.

    The notation is the name that documents use, given as a text. Neither the IRI nor the label
    takes its place.

    This takes a hand, since only its author knows the name that documents use.

    Bad:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:prefLabel "Noun" .
    Good:
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <#tags> a skos:Collection ; skos:member <#N> .
        <#N> a skos:Concept ; skos:notation "N" ; skos:prefLabel "Noun" .
    """
    if not definition.is_rdf or definition.has_gaps:
        return
    for triple in definition.triples:
        if triple.predicate == NOTATION and not triple.is_literal:
            name = quote(definition.name_at(triple.subject_origin))
            yield definition.finding(
                triple.subject_origin,
                f"the skos:notation of {name} is a node, not a text",
                'give the name that documents use as a text, such as "N"',
                detail=triple.object_origin,
            )
    main_sets = set(definition.outline.without_parent("set"))
    for part in definition.outline.parts:
        if not part.names and part.kind != "constraint" and part not in main_sets:
            yield definition.finding(
                part.origin,
                f"{definition.describe(part)} has no skos:notation, so documents cannot use it",
                "add a skos:notation with the name that documents use",
            )
