"""Measures the installed command beside the two other validators, and prints Markdown.

    python tools/benchmark.py --folia-tools PEER/bin/foliavalidator [--books FILE ...] [--pages DIR]

folialint is taken from PATH. Compared commands take turns, and the median of each counts.
"""

import argparse
import gzip
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from typing import NamedTuple

import consistency_benchmark
import peers
import real_shapes
from shapes import SHAPES

OURS = [str(Path(sys.executable).with_name("foliavalidator"))]
BARE_PARSE = """
import sys, lxml.etree as e
for file in sys.argv[1:]: e.parse(file, e.XMLParser(collect_ids=False))
"""
MAKE_CORPUS = Path(__file__).with_name("make_corpus.py")
MEGABYTE = 1e6
Command = list[str | Path]


class Cost(NamedTuple):
    cpu: float
    wall: float
    memory: float  # MB


def measure(command: Command, statuses: tuple[int, ...]) -> Cost:
    isolation = [] if "--scheduler" in command else peers.offline()  # It needs the loopback.
    with tempfile.NamedTemporaryFile("r") as usage:
        # GNU time, because a child of this process would inherit its peak memory.
        timed = [*isolation, "time", "-f", "%M", "-o", usage.name, *command]
        start = time.perf_counter()
        process = subprocess.Popen(timed, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            sys.exit(f"exit status {process.returncode}: {command[:4]}")
        return Cost(
            used.ru_utime + used.ru_stime, wall, int(usage.read().split()[-1]) * 1024 / MEGABYTE
        )


def median_cost(rounds: list[Cost]) -> Cost:
    return Cost(
        cpu=median(cost.cpu for cost in rounds),
        wall=median(cost.wall for cost in rounds),
        memory=median(cost.memory for cost in rounds),
    )


def respelt(after: bytes, content: bytes) -> bytes:
    """Put a c for each k that has this after it, in all texts, so that they still agree."""
    texts = rb'<t\b[^>]*>[^<]*| t="[^"]*'
    return re.sub(texts, lambda text: re.sub(b"k(?=%b)" % after, b"c", text[0]), content)


# What may have happened to a document since its earlier version. The first is honest work.
CHANGES: dict[str, Callable[[bytes], bytes]] = {
    "Other lemmas": lambda text: text.replace(b'<lemma class="', b'<lemma class="x') + b"\n",
    "A few words": partial(respelt, b"a[nr]"),
    "Many words": partial(respelt, b"a"),
    "All IDs": lambda text: re.sub(rb'(xml:id|wref id)="', rb'\1="x', text),
}
CHANGED_HEAD = (
    f"| A changed document | Plain check | {' | '.join(CHANGES)} | Peak memory |\n"
    f"{'|---' * (len(CHANGES) + 3)}|"
)


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self._arguments = arguments
        self._folder = folder
        self._folia_tools = [arguments.folia_tools]

    def costs(
        self,
        *commands: Command,
        statuses: tuple[int, ...] = (0,),
        before: Callable[[], object] = list,
    ) -> list[Cost]:
        """FoLiA-tools takes so long on large inputs that it sits out every other round."""
        costs: list[list[Cost]] = [[] for _ in commands]
        for number in range(self._arguments.runs):
            for command, so_far in zip(commands, costs, strict=True):
                if number % 2 == 0 or so_far[0].cpu < 10 or command[:1] != self._folia_tools:
                    before()
                    so_far.append(measure(command, statuses))
        return [median_cost(rounds) for rounds in costs]

    def corpus(self, shape: str, tokens: int, files: int | None = None) -> Path:
        path = self._folder / (f"{shape}-{tokens}-{files}" if files else f"{shape}-{tokens}.xml")
        if not path.exists():
            flags = ["--shape", shape, "--tokens", str(tokens)]
            if files:
                flags += ["--files", str(files)]
            subprocess.run([sys.executable, MAKE_CORPUS, path, *flags], check=True)
        return path

    def peers(self) -> Iterator[str]:
        yield "| Work | Our CPU time | FoLiA-tools | folialint | Ours over a bare lxml parse |"
        yield "|---|---|---|---|---|"
        for shape, tokens in (("annotated", 30_000), ("corrected", 30_000), ("tokenised", 100_000)):
            file = self.corpus(shape, tokens)
            commands = [
                [*OURS, file],
                [*self._folia_tools, file],
                [sys.executable, "-c", BARE_PARSE, file],
            ]
            if shutil.which("folialint"):
                commands.append(["folialint", "--nooutput", file])
            ours, tools, bare, *lint = (cost.cpu for cost in self.costs(*commands))
            slower = f"{lint[0] / ours:.1f} times as long" if lint else "not on PATH"
            yield (
                f"| {shape}, {tokens:,} tokens, {file.stat().st_size / MEGABYTE:.0f} MB "
                f"| {ours:.2f} s "
                f"| {tools / ours:.0f} times as long | {slower} | {ours / bare:.1f} |"
            )
        many = sorted(self.corpus("annotated", 400, 500).iterdir())
        small = [self.corpus("annotated", 20)]
        for work, flags, files in (
            ("500 documents of 400 tokens", ["--jobs", "1"], many),
            ("one small file, as in the hook", ["--skip-unrelated"], small),
        ):
            ours, tools = (
                c.cpu for c in self.costs([*OURS, *flags, *files], [*self._folia_tools, *files])
            )
            yield f"| {work} | {ours:.2f} s | {tools / ours:.1f} times as long | | |"

    def real(self) -> Iterator[str]:
        yield (
            "| Work | Our CPU time | Times folialint's speed "
            "| Ours over a bare lxml parse | Peak memory |"
        )
        yield "|---|---|---|---|---|"
        books = {path.name: path.read_bytes() for path in self._arguments.books}
        for name, content in (
            books | {"a generated book": real_shapes.book(7_500).encode()}
        ).items():
            file = self._folder / "book.xml"
            file.write_bytes(gzip.decompress(content) if name.endswith(".gz") else content)
            yield self._beside_folialint(
                f"{name.removesuffix('.gz')}, {file.stat().st_size / MEGABYTE:.1f} MB", [file]
            )
        generated = [self._folder / f"page-{number}.xml" for number in range(3_390)]
        for number, file in enumerate(generated):
            file.write_text(real_shapes.page(number), "utf-8")
        if folder := self._arguments.pages:
            pages = sorted(folder.glob("*.xml"))
            yield self._beside_folialint(f"{len(pages):,} pages in {folder.name}", pages)
        for pages in (generated[:339], generated):
            yield self._beside_folialint(f"{len(pages):,} generated pages", pages)

    def _beside_folialint(self, name: str, files: list[Path]) -> str:
        commands = [[*OURS, "--jobs", "1", *files], [sys.executable, "-c", BARE_PARSE, *files]]
        if shutil.which("folialint"):
            commands.append(["folialint", "--nooutput", *files])
        ours, bare, *lint = self.costs(*commands, statuses=(0, 1))
        speed = f"{lint[0].cpu / ours.cpu:.2f}" if lint else "not on PATH"
        return (
            f"| {name} | {ours.cpu:.2f} s | {speed} "
            f"| {ours.cpu / bare.cpu:.1f} | {ours.memory:.0f} MB |"
        )

    def broken(self) -> Iterator[str]:
        yield "| Broken XML in the 22 MB document | Time |\n|---|---|"
        clean = self.corpus("annotated", 30_000)
        file = self._folder / "faulty.xml"
        text = clean.read_text("utf-8")
        for name, broken in (
            ("cut off at nine tenths", text[: len(text) * 9 // 10]),
            ("9,000 missing end tags", text.replace("</w>", "", 9_000)),
            ("a bare `&` in every word", text.replace('<lemma class="', '<lemma class="&')),
        ):
            file.write_text(broken, "utf-8")
            base, cost = self.costs([*OURS, clean], [*OURS, file], statuses=(0, 1))
            yield f"| {name} | {cost.cpu / base.cpu:.1f} times the clean time |"

    def editor(self) -> Iterator[str]:
        import editor_latency

        yield from editor_latency.measure()

    def page(self) -> Iterator[str]:
        import page_latency

        yield from page_latency.measure()

    def growth(self) -> Iterator[str]:
        yield "| Shape | Ten times the tokens takes | Peak memory | File |\n|---|---|---|---|"
        for shape in ("annotated", "corrected", "tokenised"):
            files = self.corpus(shape, 30_000), self.corpus(shape, 300_000)
            yield self._growth(f"{shape}, 300,000 tokens", *files)
        for make in SHAPES:
            files = self._folder / "small.xml", self._folder / "large.xml"
            for file, tokens in zip(files, (10_000, 100_000), strict=True):
                file.write_text(make(tokens))
            yield self._growth(f"{make.__name__.replace('_', ' ')}, 100,000", *files)

    def _growth(self, name: str, small: Path, large: Path) -> str:
        less, more = self.costs([*OURS, small], [*OURS, large])
        return (
            f"| {name} | {more.cpu / less.cpu:.1f} times as long ({more.cpu:.1f} s) "
            f"| {more.memory:.0f} MB | {large.stat().st_size / MEGABYTE:.0f} MB |"
        )

    def quality(self) -> Iterator[str]:
        yield "| Shape | Default rules | With `--enable quality` |\n|---|---|---|"
        for shape, tokens in (("annotated", 30_000), ("corrected", 30_000), ("tokenised", 100_000)):
            file = self.corpus(shape, tokens)
            plain, more = self.costs([*OURS, file], [*OURS, "--enable", "quality", file])
            ratio = f"{more.cpu / plain.cpu:.2f} times as long"
            yield f"| {shape}, {tokens:,} tokens | {plain.cpu:.2f} s | {ratio} |"

    def consistency(self) -> Iterator[str]:
        yield "| Corpus | `--corpus` | With `--enable consistency` | Peak memory |"
        yield "|---|---|---|---|"
        for tokens in (500_000, 5_000_000):
            folder = consistency_benchmark.write_corpus(self._folder / f"zipf-{tokens}", tokens)
            command = [*OURS, "--jobs", "1", "--corpus", folder]
            plain, more = self.costs(command, [*command, "--enable", "consistency"])
            yield (
                f"| {tokens:,} tokens | {plain.cpu:.1f} s "
                f"| {more.cpu / plain.cpu:.2f} times as long ({more.cpu:.1f} s) "
                f"| {more.memory:.0f} MB |"
            )

    def faults(self) -> Iterator[str]:
        yield "| A fault on every token | Text report | JSON |\n|---|---|---|"
        faults = (
            ("unknown attribute", "annotated", 30_000, "<w ", '<w colour="red" '),
            ("undeclared set", "corrected", 30_000, "<lemma ", '<lemma set="other" '),
            ("malformed ID", "annotated", 30_000, '<w xml:id="doc0', '<w xml:id="0doc'),
            ("wrong text", "annotated", 30_000, "          <t>", "          <t>x"),
            ("unknown attribute", "tokenised", 100_000, "<w ", '<w colour="red" '),
            ("wrong offset", "tokenised", 100_000, ' offset="', ' offset="1'),
        )
        for name, shape, tokens, old, new in faults:
            clean = self.corpus(shape, tokens)
            faulty = self._folder / "faulty.xml"
            text = clean.read_text("utf-8").replace(old, new)
            if name == "malformed ID":
                text = text.replace('<wref id="doc0', '<wref id="0doc')
            faulty.write_text(text, "utf-8")
            commands = [*OURS, clean], [*OURS, faulty], [*OURS, "--format", "json", faulty]
            base, *others = self.costs(*commands, statuses=(0, 1))
            ratios = (f"{other.cpu / base.cpu:.1f} times the clean time" for other in others)
            yield f"| {name}, {shape} | {' | '.join(ratios)} |"

    def fixing(self) -> Iterator[str]:
        yield "| 10,000 faults in the 22 MB document | Time to fix them |\n|---|---|"
        clean = self.corpus("annotated", 30_000).read_text("utf-8")
        file = self._folder / "faulty.xml"
        numbers = count()
        faults = (
            ("stale wref t", [], r'(<wref [^>]* t=")', lambda match: f"{match[1]}x"),
            (
                "malformed ID",
                ["--unsafe-fixes"],
                '<dependency xml:id="',
                lambda match: f"{match[0]}{next(numbers)}",
            ),
        )
        for name, flags, pattern, replacement in faults:
            text = re.sub(pattern, replacement, clean, count=10_000)
            commands = [*OURS, file], [*OURS, "--fix", "--strict", *flags, file]
            check, fix = self.costs(
                *commands, statuses=(0, 1), before=lambda text=text: file.write_text(text, "utf-8")
            )
            measure([*OURS, "--strict", file], (0,))  # the fixes have worked
            yield f"| {name} | {fix.cpu / check.cpu:.1f} times that of validating |"

    def corpus_runs(self) -> Iterator[str]:
        yield "| 1,000 documents of 400 tokens | Wall time | Speed-up |\n|---|---|---|"
        folder = self.corpus("annotated", 400, 1_000)
        cache = self._folder / "cache"
        one, two = self.costs([*OURS, "--jobs", "1", folder], [*OURS, "--jobs", "2", folder])
        yield _speed_up("one job, then two", one, two)
        cached: Command = [*OURS, "--cache", "--cache-dir", cache, folder]
        (first,) = self.costs(cached, before=lambda: shutil.rmtree(cache, ignore_errors=True))
        (second,) = self.costs(cached)
        yield _speed_up("`--cache`, first and second run", first, second)

    def changed(self) -> Iterator[str]:
        yield CHANGED_HEAD
        book = self._folder / "book.xml"
        book.write_text(real_shapes.book(7_500), "utf-8")
        for name, original in (
            *((path.name.removesuffix(".gz"), path) for path in self._arguments.books),
            ("a generated book", book),
            ("annotated", self.corpus("annotated", 30_000)),
            ("corrected", self.corpus("corrected", 30_000)),
            ("tokenised", self.corpus("tokenised", 100_000)),
        ):
            yield self._changed(name, original)

    def changed_large(self) -> Iterator[str]:
        yield CHANGED_HEAD
        yield self._changed("annotated", self.corpus("annotated", 300_000))
        prose = self._folder / "prose.xml"
        prose.write_text(real_shapes.prose(26_000_000), "utf-8")
        yield self._changed("untokenised", prose)

    def _changed(self, name: str, original: Path) -> str:
        content = original.read_bytes()
        content = gzip.decompress(content) if original.suffix == ".gz" else content
        file = self._committed({"a.xml": content}) / "a.xml"
        rounds = []
        for change in CHANGES.values():
            file.write_bytes(change(content))
            commands = [*OURS, file], [*OURS, "--against", "HEAD", file]
            rounds.append(self.costs(*commands, statuses=(0, 1)))
        ratios = " | ".join(f"{more.cpu / plain.cpu:.2f} times" for plain, more in rounds)
        return (
            f"| {name}, {len(content) / MEGABYTE:.0f} MB | {rounds[0][0].cpu:.2f} s "
            f"| {ratios} | {max(more.memory for _, more in rounds):.0f} MB |"
        )

    def against(self) -> Iterator[str]:
        from distributed import LocalCluster

        yield "| 200 documents of 400 tokens | CPU time | Wall time |\n|---|---|---|"
        release = self.corpus("annotated", 400, 200)
        contents = {file.name: file.read_bytes() for file in release.iterdir()}
        folder = self._committed(contents)

        def rows(state: str, *flags: str) -> Iterator[str]:
            places = {"RELEASE": release, "ADDRESS": cluster.scheduler_address}
            commands = [[*OURS, *(places.get(w, w) for w in f.split()), folder] for f in flags]
            for each, cost in zip(flags, self.costs(*commands), strict=True):
                yield f"| {state}, `{each}` | {cost.cpu:.2f} s | {cost.wall:.2f} s |"

        # The CPU time of the cluster's workers is not counted.
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            yield from rows(
                "unchanged",
                "-j1",
                "-j1 --against HEAD",
                "--select changes --against HEAD",
                "--select changes --against RELEASE",
            )
            for name, content in contents.items():
                (folder / name).write_bytes(CHANGES["Other lemmas"](content))
            yield from rows(
                "changed",
                "-j1",
                "-j1 --against HEAD",
                "-j2 --against HEAD",
                "--scheduler ADDRESS --against HEAD",
            )

    def _committed(self, contents: dict[str, bytes]) -> Path:
        """Return a new git repository with these files."""
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        for name, content in contents.items():
            (folder / name).write_bytes(content)
        identity = ["-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.org"]
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Earlier"]):
            command = ["git", *identity, *arguments]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return folder


def _speed_up(name: str, slow: Cost, fast: Cost) -> str:
    return f"| {name} | {slow.wall:.2f} s, {fast.wall:.2f} s | {slow.wall / fast.wall:.2f} |"


def main() -> None:
    parts = [
        "peers",
        "real",
        "growth",
        "quality",
        "faults",
        "broken",
        "fixing",
        "corpus_runs",
        "changed",
        "changed_large",
        "against",
        "consistency",
        "editor",
        "page",
    ]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--folia-tools", help=peers.PEER_HELP)
    parser.add_argument("--books", nargs="+", type=Path, default=[], help="real files of some MB")
    parser.add_argument("--pages", type=Path, help="a folder of small real files")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    if "peers" in arguments.only and not arguments.folia_tools:
        parser.error("the part peers needs --folia-tools; --only chooses other parts")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments, Path(folder))
        for part in arguments.only:
            for line in getattr(benchmark, part)():
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
