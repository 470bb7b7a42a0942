"""Keeps imports working that were written before a module moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

PACKAGE = "foliavalidator."
MOVED = {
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
    "output": "export",
    "output.document": "export.document",
    "output.explicit": "export.explicit",
    "output.upgrade": "export.upgrade",
    "text.values": "model.text_value",
}


class _Forwarder:
    """The last finder to be asked, so that it costs other imports nothing."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(PACKAGE) and name.removeprefix(PACKAGE) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        sys.modules[name] = import_module(PACKAGE + MOVED[name.removeprefix(PACKAGE)])


def install() -> None:
    sys.meta_path.append(_Forwarder())
