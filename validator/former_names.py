"""Keeps imports working that were written before a module moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

PACKAGE = "foliavalidator."
# These come back empty. As an alias, a package would load its modules a second time.
EMPTIED = ("output",)
MOVED = {
    "corpus.baseline": "baseline",
    "engine.block": "model.block",
    "engine.document": "model.document",
    "engine.findings": "findings",
    "engine.gate": "model.gate",
    "engine.header": "model.declarations",
    "engine.id_shelf": "model.ids_on_disk",
    "engine.ids": "model.ids",
    "engine.plugins": "api.plugins",
    "engine.policy": "api.policy",
    "engine.relax_ng": "user_schemas.relax_ng",
    "engine.usage": "model.usage",
    "engine.user_schemas": "user_schemas.loading",
    "engine.wrefs": "text.wrefs",
    "output.document": "export.document",
    "output.explicit": "export.explicit",
    "output.upgrade": "export.upgrade",
    "text.values": "model.text_value",
}


class _Forwarder:
    """The last finder to be asked, so that it costs other imports nothing."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        former = name.removeprefix(PACKAGE)
        if former != name and (former in MOVED or former in EMPTIED):
            return ModuleSpec(name, self, is_package=former in EMPTIED)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if present := MOVED.get(module.__name__.removeprefix(PACKAGE)):
            sys.modules[module.__name__] = import_module(PACKAGE + present)


def install() -> None:
    sys.meta_path.append(_Forwarder())
