"""Keeps imports working that were written before a module moved or a name in it changed."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

PACKAGE = "foliavalidator."
# These packages come back empty. As an alias, a package would load its modules a second time.
EMPTIED = ("fixing", "output", "text")
MOVED = {
    "cli.inputs": "project.paths",
    "corpus.cache": "run.cache",
    "corpus.cache_format": "run.cache_format",
    "corpus.cluster": "run.cluster",
    "corpus.job": "run.job",
    "corpus.pool": "run.pool",
    "corpus.runner": "run.runner",
    "document.id_mistakes": "advice.references.id_mistakes",
    "document.misreading": "rules.encoding",
    "document.misspellings": "advice.misspellings",
    "document.text.offset_search": "advice.offsets.search",
    "document.text.words_by_text": "advice.references.words_by_text",
    "document.wrong_forms": "advice.wrong_forms",
    "engine.block": "document.block",
    "engine.document": "document.document",
    "engine.findings": "findings",
    "engine.gate": "compat.selectors",
    "engine.header": "document.declarations",
    "engine.id_shelf": "document.ids_on_disk",
    "engine.ids": "document.ids",
    "engine.outcome": "engine.inspection",
    "engine.plugins": "api.plugins",
    "engine.policy": "api.policy",
    "engine.relax_ng": "compat.user_schemas",
    "engine.usage": "compat.shapes",
    "engine.user_schemas": "compat.user_schemas",
    "engine.wrefs": "compat.wrefs",
    "fixing.edits": "compat.edits",
    "output.document": "fixes.export.document",
    "output.explicit": "fixes.export.explicit",
    "output.upgrade": "fixes.export.upgrade",
    "report.page": "page.assembly",
    "report.page_fault": "page.fault",
    "report.sentence": "page.sentence",
    "report.sentence_model": "page.sentence_model",
    "report.sentence_runs": "page.sentence_runs",
    "report.sentence_source": "page.sentence_source",
    "sets.addresses": "sets.downloading.addresses",
    "sets.definition_file": "sets.reading.definition_file",
    "sets.downloads": "sets.downloading.downloads",
    "sets.fetch": "sets.downloading.fetch",
    "sets.formats": "sets.reading.formats",
    "sets.guard": "sets.reading.guard",
    "sets.legacy": "sets.reading.legacy",
    "sets.misspellings": "sets.reading.misspellings",
    "sets.proxies": "sets.downloading.proxies",
    "sets.rdf_xml": "sets.reading.rdf_xml",
    "sets.skos": "sets.reading.skos",
    "sets.turtle": "sets.reading.turtle",
    "sets.turtle_recovery": "sets.reading.turtle_recovery",
    "sets.turtle_slips": "sets.reading.turtle_slips",
    "shapes": "compat.shapes",
    "text.values": "document.text_value",
}
# The names that a module had, with their present names. It gets them when its old path is used.
RENAMED = {
    "corpus.job": {"Outcome": "FileResult"},
    "engine.document": {"StartAgain": "Reparse"},
    "engine.header": {"Header": "Declarations"},
    "engine.id_shelf": {"MOST_PER_QUERY": "MAX_PER_QUERY"},
    "engine.ids": {"MOST_IN_MEMORY": "MAX_IN_MEMORY", "FEWEST_IN_MEMORY": "MIN_IN_MEMORY"},
    "engine.policy": {"MOST_POLICIES": "MAX_CACHED_POLICIES"},
}


class _Forwarder:
    """The last finder that Python asks, so it costs other imports nothing."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        former = name.removeprefix(PACKAGE)
        if former != name and (former in MOVED or former in EMPTIED):
            return ModuleSpec(name, self, is_package=former in EMPTIED)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        former = module.__name__.removeprefix(PACKAGE)
        if former in MOVED:
            present = import_module(PACKAGE + MOVED[former])
            for old_name, name in RENAMED.get(former, {}).items():
                setattr(present, old_name, getattr(present, name))
            sys.modules[module.__name__] = present


def install() -> None:
    sys.meta_path.append(_Forwarder())
