import weakref

from foliavalidator import Options
from foliavalidator.api import inspect
from foliavalidator.engine.inspection import no_garbage_collection
from foliavalidator.inputs.source import Source

from support import document, sentence


def test_a_document_is_freed_without_a_search_for_cycles():
    source = Source.from_text("a.xml", document(sentence("It ran", "It", "ran")))
    with no_garbage_collection():
        with inspect(source, Options()) as inspection:
            checked = weakref.ref(inspection.document)
        del inspection
        assert checked() is None
