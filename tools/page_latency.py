"""Measure how long the review page takes to show its first screen and the next fault.

python tools/page_latency.py

The times are taken inside Chromium, and end when it has painted the screen.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from serving import chromium, served

if TYPE_CHECKING:
    from playwright.sync_api import Page

STEPS = 20
READING_MILLISECONDS = 500  # between two steps
WORDS = ("The", "old", "ferry", "left", "the", "harbour", "an", "hour", "too", "late")
# The number of documents, and of sentences in each. Every word has one fault.
CORPORA = ((10_000, 1), (10, 1_000))
HEAD = """<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.3">
<metadata><annotations><text-annotation/><sentence-annotation/><token-annotation/>
<pos-annotation set="tags"/></annotations></metadata><text>
"""

PAINTED = """
const painted = async (isReady) => {
  while (!isReady()) await new Promise(requestAnimationFrame);
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
};
"""
# The results came after the last answer that still reported progress was asked for. Counting from
# that request can only overstate the delay.
FIRST_SCREEN = f"""async () => {{
  {PAINTED}
  performance.setResourceTimingBufferSize(1e6);
  await painted(() => document.querySelector("#documents .row"));
  const requests = performance.getEntriesByType("resource");
  const polls = requests.filter((request) => request.name.includes("/overview"));
  return performance.now() - polls.at(-2).startTime;
}}"""
STEP = f"""async () => {{
  {PAINTED}
  const shown = document.querySelector(".fault-view");
  const start = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", {{ key: "ArrowRight", bubbles: true }}));
  await painted(() => !shown.isConnected && document.querySelector(".fault-view .sentence"));
  return performance.now() - start;
}}"""


def _document(sentences: int) -> str:
    words = "".join(f'<w><t>{word}</t><pos class="X" confidense="1"/></w>\n' for word in WORDS)
    return HEAD + f"<s>\n{words}</s>\n" * sentences + "</text></FoLiA>\n"


def _row(page: "Page", folder: str) -> str:
    with served(folder) as address:
        page.goto(address)
        first_screen = page.evaluate(FIRST_SCREEN) / 1000
        documents = page.inner_text("h1").split()[1]
        page.click("text=Start the review")
        faults = page.inner_text("#position").split()[-1]
        steps = []
        for _ in range(STEPS):
            page.wait_for_timeout(READING_MILLISECONDS)
            steps.append(page.evaluate(STEP) / 1000)
    return (
        f"| {documents} documents, {faults} findings | {first_screen:.2f} s "
        f"| {median(steps):.2f} s | {max(steps):.2f} s |"
    )


def measure() -> Iterator[str]:
    """Yield the lines of a Markdown table."""
    yield (
        "| Review page | From the results to the first screen "
        f"| To the next fault, median of {STEPS} | Slowest |"
    )
    yield "|---|--:|--:|--:|"
    with chromium() as browser:
        for documents, sentences in CORPORA:
            with TemporaryDirectory() as folder:
                for number in range(documents):
                    Path(folder, f"{number:05}.folia.xml").write_text(_document(sentences), "utf-8")
                yield _row(browser.new_page(), folder)


if __name__ == "__main__":
    print("\n".join(measure()))
