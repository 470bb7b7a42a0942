"""Fuzzes a reader with atheris. Any exception but a refusal in our own words is a finding.

pip install atheris
python tools/fuzz.py document -max_total_time=120
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["foliavalidator"]):
    from foliavalidator import Limits, Options, UsageError, validate
    from foliavalidator.corpus.baseline import Baseline
    from foliavalidator.engine.locator import locate
    from foliavalidator.findings import Place
    from foliavalidator.fixes.action import fix
    from foliavalidator.inputs.errors import InputError
    from foliavalidator.inputs.source import Source
    from foliavalidator.parsing.parser import Malformed, parse_whole
    from foliavalidator.sets.reading import skos  # noqa: F401 (to instrument it)
    from foliavalidator.sets.reading.formats import read_definition
    from foliavalidator.settings.flags import Flags
    from foliavalidator.settings.merging import Settings

FIXTURES = Path(__file__).resolve().parent.parent / "tests/fixtures"
SCRATCH = Path(tempfile.mkdtemp())
SAMPLE = (FIXTURES / "valid/annotated.folia.xml").read_text("utf-8")
DAMAGE = [
    "",
    *"<>&\"'/=!? \n\0",
    "<!--",
    "-->",
    "</",
    "<![CDATA[",
    "]]>",
    "<?",
    "<w>",
    "</s>",
    "<t ",
]
FAULTY = validate(FIXTURES / "invalid/faulty.folia.xml")


def document(data: bytes) -> None:
    report = validate(data)
    if any(diagnostic.fix for diagnostic in report.diagnostics):
        fix(Source("", data=data), Options(), unsafe=True, write=False)


def broken(data: bytes) -> None:
    """The bytes say where to damage a document, and how. Its XML is then mended, or refused."""
    text = SAMPLE
    for first, second, kind in zip(data[::3], data[1::3], data[2::3], strict=False):
        at = (first * 256 + second) % (len(text) + 1)
        text = text[:at] + DAMAGE[kind % len(DAMAGE)] + text[at + kind // 64 :]
    document(text.encode())


def locator(data: bytes) -> None:
    """Each element is placed at a start tag with its name."""
    source = Source("", data=data)
    with suppress(InputError, Malformed):
        elements = list(parse_whole(source, Limits()).iter())
        places = locate([Place(index) for index in range(len(elements))], source, Limits())
        for element, (*_, excerpt) in zip(elements, places, strict=True):
            assert excerpt is not None
            marked = excerpt.text[excerpt.start :]
            name = str(element.tag).rpartition("}")[2]
            assert marked[0] == "&" or name in marked or len(marked) > 100, (name, marked)


def definition(data: bytes) -> None:
    read_definition(data, len(data) % 2 == 0)


def baseline(data: bytes) -> None:
    (SCRATCH / "baseline.json").write_bytes(data)
    with suppress(UsageError):
        known = Baseline(SCRATCH / "baseline.json")
        known.without_known(FAULTY)
        known.write()


def configuration(data: bytes) -> None:
    if b"plugins" not in data:
        (SCRATCH / "foliavalidator.toml").write_bytes(data)
        with suppress(UsageError):
            Settings(Flags(config=str(SCRATCH / "foliavalidator.toml"))).options_for("corpus/a.xml")


SEEDS = {
    document: "**/*.folia.xml",
    broken: "plugins/*",
    locator: "**/*.folia.xml",
    definition: "sets/*",
    baseline: "stored/*/*.json",
    configuration: "stored/*/*.toml",
}

if __name__ == "__main__":
    target = {each.__name__: each for each in SEEDS}[sys.argv.pop(1)]
    for folder in ("corpus", "sets"):
        (SCRATCH / folder).mkdir()
    for seed in FIXTURES.glob(SEEDS[target]):
        (SCRATCH / "corpus" / seed.name).write_bytes(
            seed.read_bytes().replace(b"plugins = []", b"")
        )
    atheris.Setup([*sys.argv, str(SCRATCH / "corpus")], target)
    atheris.Fuzz()
