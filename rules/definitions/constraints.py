"""Faults in the constraints of a definition, in any format."""

from collections.abc import Iterator

from foliavalidator import Finding, Severity, quote
from foliavalidator.engine.registry import definition_rule
from foliavalidator.sets.model import describe
from foliavalidator.sets.outline import Part
from foliavalidator.sets.reading.definition_file import DefinitionFile
from foliavalidator.sets.satisfiability import cycles, impossible_parts
from foliavalidator.wording import listing

SPEC = "set_definitions"


@definition_rule(
    "unresolved-constraint",
    severity=Severity.WARNING,
    spec=SPEC,
    fix="unsafe: corrects the spelling",
)
def unresolved_constraint(definition: DefinitionFile) -> Iterator[Finding]:
    """A constraint names something that the definition does not have, or has several times.

    Tools ignore a constraint on nothing, so documents that break it pass. Where several classes
    in legacy XML have the same ID, the first is taken.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="V"><constrain id="tnese"/></class>
          <subset xml:id="tense" type="open"/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="V"><constrain id="tense"/></class>
          <subset xml:id="tense" type="open"/>
        </set>
    """
    if definition.has_gaps:
        return
    for part in definition.outline.parts:
        for reference in part.references:
            name = definition.name_at(reference.origin)
            fix = None
            related = []
            if not reference.targets:
                message = f"the constraint names {quote(name)}, which is not defined"
                advice = "it is ignored until it names a class, a subset or a constraint"
                meant = definition.closest_part.to(reference.id)
                if meant is not None and meant is not part:
                    advice += f"; did you mean {quote(definition.name_at(meant.origin))}?"
                    fix = definition.redirection(reference.origin, meant)
            elif reference.namesake:
                message = f"the constraint names {quote(name)}, which is the ID of several things"
                advice = "the first is taken; rename one of them"
                related = [
                    (reference.targets[0].origin, "this one is taken"),
                    (reference.namesake.origin, "this one has the same ID"),
                ]
            else:
                continue
            yield definition.finding(
                part.origin,
                message,
                advice,
                detail=reference.origin,
                attribute="id",
                related=related,
                fix=fix,
                group=name,
                what=name,
            )


@definition_rule("ignored-constraint", severity=Severity.WARNING, spec=SPEC)
def ignored_constraint(definition: DefinitionFile) -> Iterator[Finding]:
    """A constraint has no effect.

    It is empty, it contains itself, or it is put on the main set or names the main set. A
    constraint that nothing uses gets a note.

    This takes a hand, since only its author knows what it was to say.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="V"/>
          <constrain id="tense"/>
          <subset xml:id="tense" type="open"/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="V"><constrain id="tense"/></class>
          <subset xml:id="tense" type="open"/>
        </set>
    """
    if definition.has_gaps or (definition.legacy and definition.legacy.is_partly_unread):
        return
    used: set[Part | None] = set()
    for part in definition.outline.parts:
        for reference in part.references:
            used.update(reference.targets or [definition.closest_part.to(reference.id)])
            if part is definition.main_set:
                message = "a constraint on the main set is ignored"
                advice = "put it in the classes or subsets that it is meant for"
            elif definition.main_set in reference.targets:
                message = "a constraint that names the main set is ignored"
                advice = "name a class, a subset or a constraint"
            else:
                continue
            yield definition.finding(
                part.origin, message, advice, detail=reference.origin, group=message
            )
    outline = definition.outline
    first_of_a_cycle = {min(cycle, key=outline.order.__getitem__) for cycle in cycles(outline)}
    for part in outline.of_kind("constraint"):
        name = definition.describe(part)
        if not part.references:
            advice = "say what it requires, or remove it"
            yield definition.finding(part.origin, f"{name} is empty, so it is ignored", advice)
        elif part in first_of_a_cycle:
            message = f"{name} contains itself, and that part of it is ignored"
            yield definition.finding(part.origin, message, "remove the reference that leads back")
        elif part not in used and part.id:
            advice = "let a class or a subset refer to it, or remove it"
            message = f"{name} is not used"
            yield definition.finding(part.origin, message, advice, severity=Severity.NOTE)


@definition_rule("impossible-constraint", severity=Severity.WARNING, spec=SPEC)
def impossible_constraint(definition: DefinitionFile) -> Iterator[Finding]:
    """A constraint can never hold, so every document that uses its class or subset fails.

    An element has only one class, and all constraints that stand side by side have to hold. To
    allow a choice, put them in a constraint of the type any.

    This takes a hand, since any of the constraints may be the wrong one.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N"/> <class xml:id="A"/>
          <subset xml:id="case" type="open"><constrain id="N"/><constrain id="A"/></subset>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N"/> <class xml:id="A"/>
          <subset xml:id="case" type="open"><constrain id="nominal"/></subset>
          <constraint xml:id="nominal" type="any">
            <constrain id="N"/> <constrain id="A"/>
          </constraint>
        </set>
    """
    if definition.main_set is None or definition.has_gaps:
        return
    if any(part.has_unknown_type for part in definition.outline.of_kind("constraint")):
        return
    all_main_classes = set(definition.main_set.members_of_kind("class"))
    for part, conditions in impossible_parts(definition.outline, definition.main_set):
        depth = 0 if len(conditions) == 1 else 1
        required = listing([text for each in conditions if (text := describe(each, depth))])
        targets = {target for reference in part.references for target in reference.targets}
        advice = "an element has only one class, and what it requires has requirements too"
        if len(targets & all_main_classes) > 1:
            advice = 'an element has only one class; for a choice, use a constraint of type "any"'
        message = f"{definition.describe(part)} requires {required}, which can never hold"
        yield definition.finding(part.origin, message, advice)
