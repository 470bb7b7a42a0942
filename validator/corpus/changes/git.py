"""Finds the files of a git revision. Git is called with arguments, and never through a shell."""

import io
import os
import subprocess
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, PIPE

from foliavalidator.corpus.changes.versions import Shelf, Version
from foliavalidator.inputs import archives
from foliavalidator.inputs.errors import InputError, Unreadable
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, UsageError
from foliavalidator.wording import quote

_SUBMODULE = "160000"
_LINK = "120000"
_LFS_POINTER = b"version https://git-lfs"


def repositories_of(locations: Iterable[str]) -> list[Path]:
    """Return the top folders of the repositories that these paths are in, or were in."""
    tops: dict[Path, None] = {}
    for folder in {each if os.path.isdir(each) else os.path.dirname(each) for each in locations}:
        above = (Path(folder), *Path(folder).parents)
        if top := next((each for each in above if os.path.exists(each / ".git")), None):
            tops[top] = None
    return sorted(tops)


class Repository:
    def __init__(self, top: Path, shelf: Shelf) -> None:
        self._top = top
        self._shelf = shelf
        self._reader: subprocess.Popen[bytes] | None = None

    def close(self) -> None:
        if self._reader:
            with suppress(OSError), self._reader as reader:
                reader.kill()  # It would not see the end of its input, which workers inherit.
            self._reader = None

    def commit_of(self, revision: str) -> str | None:
        if revision.startswith("-") or "\0" in revision:  # Git would take it for an option.
            return None
        return self._answer("rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}") or None

    def is_empty(self) -> bool:
        """Return whether the branch still waits for its first commit."""
        self._output("rev-parse", "--git-dir")  # If git refuses the repository, this says why.
        return not self._answer("rev-parse", "--verify", "--quiet", "HEAD")

    def why_it_lacks(self, revision: str) -> str:
        lack = f"there is no file, folder or git revision {quote(revision)}"
        if self.is_empty():
            return f"{lack}; the repository has no commit yet"
        if self._answer("rev-parse", "--is-shallow-repository") == "true":
            return (
                f"{lack} in this shallow clone; fetch it, or the whole history with "
                "git fetch --unshallow (in GitHub Actions, check out with fetch-depth: 0)"
            )
        if revision.startswith(("HEAD~", "HEAD^")) and not self.commit_of("HEAD^"):
            return f"{lack}; HEAD is the first commit, so it has no earlier version"
        return lack

    def versions(
        self, commit: str, opens_archive: Callable[[str], bool], on_submodule: Callable[[str], None]
    ) -> Iterator[Version]:
        """Yield all files of the commit. Their content is fetched when it is asked for."""
        changed = set(self._output("diff-index", "--name-only", "-z", commit, "--").split("\0"))
        for line in self._output("ls-tree", "-r", "-z", commit).split("\0")[:-1]:
            details, _, path = line.partition("\t")
            mode, _, blob = details.split()
            location = f"{self._top.as_posix().rstrip('/')}/{path}"
            if mode == _SUBMODULE:
                on_submodule(location)
            elif mode != _LINK and archives.ARCHIVE_NAME.search(path) and opens_archive(location):
                yield from self._members(blob, path, location)
            elif mode != _LINK:
                version = Version(path, location, partial(self._source, blob, path), self._shelf)
                version.is_unchanged = path not in changed
                yield version

    def _source(self, blob: str, path: str) -> Source:
        chunks = self._chunks(blob, path)
        try:
            return Source.from_chunks(path, chunks, self._shelf.limits)
        finally:
            for _ in chunks:  # After an error, the rest would be taken for the next file.
                pass

    def _members(self, blob: str, path: str, location: str) -> Iterator[Version]:
        try:
            content = io.BytesIO(b"".join(self._chunks(blob, path)))
            for member in archives.members_of(content, path, self._shelf.limits):
                inside = archives.SEPARATOR + member.name.removeprefix("./")
                open_member = partial(member.read, path + inside)
                yield Version(path + inside, location + inside, open_member, self._shelf).loaded()
        except InputError as error:
            yield Version(path, location, partial(_fail, error), self._shelf).loaded()

    def _chunks(self, blob: str, path: str) -> Iterator[bytes]:
        # One process gives all files, since starting one takes as long as checking a small file.
        self._reader = self._reader or subprocess.Popen(
            ["git", "cat-file", "--batch"], cwd=self._top, stdin=PIPE, stdout=PIPE, stderr=DEVNULL
        )
        requests, answers = self._reader.stdin, self._reader.stdout
        assert requests and answers
        try:
            requests.write(f"{blob}\n".encode())
            requests.flush()
            _, _, size = answers.readline().split()
        except (OSError, ValueError):
            raise Unreadable("git does not have its content") from None
        left = int(size)
        while left:
            chunk = answers.read(min(left, MEGABYTE))
            if not chunk:
                raise Unreadable("git cannot read its content")
            left -= len(chunk)
            if len(chunk) == int(size) and chunk.startswith(_LFS_POINTER):
                chunk = self._run("cat-file", "--filters", f"--path={path}", blob).stdout
                if not chunk or chunk.startswith(_LFS_POINTER):
                    answers.read(1)
                    raise Unreadable("its content is in Git LFS, and cannot be had from there")
            yield chunk
        answers.read(1)  # the line end after it

    def _run(self, *arguments: str) -> "subprocess.CompletedProcess[bytes]":
        try:
            return subprocess.run(
                ["git", *arguments], cwd=self._top, stdin=DEVNULL, capture_output=True
            )
        except OSError as error:
            raise UsageError(f"--against needs git for a revision: {error.strerror}") from None

    def _answer(self, *arguments: str) -> str:
        """Return "" if git fails."""
        done = self._run(*arguments)
        return "" if done.returncode else os.fsdecode(done.stdout).strip()

    def _output(self, *arguments: str) -> str:
        done = self._run(*arguments)
        if done.returncode:
            raise UsageError(f"--against: git says {quote(os.fsdecode(done.stderr).strip())}")
        return os.fsdecode(done.stdout)


def _fail(error: InputError) -> Source:
    raise error
