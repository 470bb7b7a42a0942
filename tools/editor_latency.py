"""Measure the time from the last key to the language server's diagnostics, for 1 MB of FoLiA.

python tools/editor_latency.py
"""

import asyncio
import random
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from make_corpus import document

SIZE = 1_000_000
RUNS = 7
KEY_INTERVAL = 0.05  # seconds
TIMEOUT = 60  # seconds


def _sample() -> str:
    def text(tokens: int) -> str:
        return "\n".join(document("doc", tokens, "annotated", random.Random(1))) + "\n"

    tokens = 1_000 * SIZE // len(text(1_000).encode())
    while len(text(tokens).encode()) < SIZE:
        tokens += 10
    return text(tokens)


async def _delays(text: str, keys: str, folder: str) -> tuple[list[float], int]:
    """Type the keys before a word in the middle. Return the delays and the diagnostics' number."""
    client = LanguageClient("editor-latency", "1")
    published: asyncio.Queue[types.PublishDiagnosticsParams] = asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda sent: published.put_nowait(sent))
    await client.start_io(sys.executable, "-m", "foliavalidator", "--lsp", "--no-config")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    client.initialized(types.InitializedParams())
    uri = Path(folder, "sample.folia.xml").as_uri()
    version = 0
    line = text.count("\n", 0, text.index("<w ", len(text) // 2))

    def replace(start: int, end: int, new: str) -> None:
        nonlocal version
        version += 1
        replaced = types.Range(types.Position(line, start), types.Position(line, end))
        client.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(version=version, uri=uri),
                [types.TextDocumentContentChangePartial(replaced, new)],
            )
        )

    async def diagnostics() -> int:
        while (sent := await asyncio.wait_for(published.get(), TIMEOUT)).version != version:
            pass
        return len(sent.diagnostics)

    item = types.TextDocumentItem(uri, "xml", version, text)
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    count = await diagnostics()
    delays = []
    for _ in range(RUNS):
        for column, key in enumerate(keys):
            await asyncio.sleep(KEY_INTERVAL)
            replace(column, column, key)
        start = time.perf_counter()
        count = await diagnostics()
        delays.append(time.perf_counter() - start)
        replace(0, len(keys), "")
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return delays, count


def measure() -> list[str]:
    """Return the lines of a Markdown table."""
    valid = _sample()
    cases = {
        "valid": (valid, "  "),
        "a half-typed tag": (valid, '<w xml:id="'),
        "a fault in every word": (valid.replace("<lemma class=", "<lemma clas="), "  "),
    }
    lines = [
        f"| Document of {len(valid.encode()) / 1e6:.1f} MB | Diagnostics "
        f"| From the last key, median of {RUNS} | Slowest |",
        "|---|--:|--:|--:|",
    ]
    with TemporaryDirectory() as folder:
        for name, (text, keys) in cases.items():
            delays, count = asyncio.run(_delays(text, keys, folder))
            lines.append(f"| {name} | {count:,} | {median(delays):.2f} s | {max(delays):.2f} s |")
    return lines


if __name__ == "__main__":
    print("\n".join(measure()))
