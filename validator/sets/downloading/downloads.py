"""Keeps downloaded definitions in the user's cache folder. A run asks the server once for each."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from foliavalidator.options import Options
from foliavalidator.sets.downloading.addresses import Unreachable
from foliavalidator.sets.model import UnusableSet
from foliavalidator.sets.reading.formats import read_definition
from foliavalidator.storage import cache_folder, write_atomically
from foliavalidator.wording import visible

# The pages on which code hosts show a file, and where the file itself is.
_RAW_ADDRESSES = {
    r"^https?://(?:www\.)?github\.com/(.+?/.+?)/blob/": r"https://raw.githubusercontent.com/\1/",
    r"/-/blob/": "/-/raw/",
}
_SEE_ALL_FAULTS = "to see all its faults, save it as a file and run foliavalidator on that file"


@dataclass
class _LastRequest:
    """What came of the last request for a URL. It is kept as JSON beside the cached copy."""

    url: str = ""
    run: str = ""
    conditions: dict[str, str] = field(default_factory=dict)  # headers that ask "has it changed?"
    failure: list[str] | None = None  # the message and the advice

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            return cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()


def download(url: str, options: Options) -> bytes:
    """Return the definition at a URL, from the server or from the cache."""
    copy = cache_folder(options.cache_dir) / "sets" / hashlib.sha256(url.encode()).hexdigest()
    if options.offline:
        content = _read_copy(copy)
        if content is None:
            advice = "put it in a folder and pass --set-dir, or run once without --offline"
            raise UnusableSet("there is no local copy, and --offline forbids a download", advice)
        return content
    from filelock import FileLock

    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(copy.with_suffix(".lock")):  # the workers of one run take turns
            return _refresh_copy(url, copy, options)
    except OSError:  # the cache folder cannot be written
        content, _ = _fetch_definition(url, {}, options)
        return content or b""


def _refresh_copy(url: str, copy: Path, options: Options) -> bytes:
    """Bring the cached copy up to date, unless this run has already tried, and return it."""
    content = _read_copy(copy)
    if content is not None and isinstance(read_definition(content, url), UnusableSet):
        content = None
    record_path = copy.with_suffix(".json")
    request = _LastRequest.load(record_path)
    if request.run != options.run or (content is None and not request.failure):
        request = _LastRequest(url, options.run, request.conditions if content else {})
        try:
            new_content, request.conditions = _fetch_definition(url, request.conditions, options)
            if new_content is not None:
                content = new_content
                write_atomically(copy, content)
        except UnusableSet as error:
            if content is None or not isinstance(error, Unreachable):
                request.failure = [error.message, error.help or ""]
        write_atomically(record_path, json.dumps(asdict(request)).encode())
    if request.failure:
        raise UnusableSet(*request.failure)
    return content or b""


def _fetch_definition(
    url: str, conditions: dict[str, str], options: Options
) -> tuple[bytes | None, dict[str, str]]:
    """Like `fetch`, but a reply that is no definition, such as a login page, counts as none."""
    from foliavalidator.sets.downloading.fetch import fetch

    reply = fetch(url, conditions, options.allow_hosts)
    if reply.content is not None:
        result = read_definition(reply.content, url)
        if isinstance(result, UnusableSet):
            advice = _raw_address_advice(url) or result.help or _SEE_ALL_FAULTS
            raise Unreachable(result.message, advice)
    return reply


def _raw_address_advice(url: str) -> str | None:
    for page, raw in _RAW_ADDRESSES.items():
        if re.search(page, url) and "raw=" not in url:
            address = re.sub(page, raw, re.split("[?#]", url)[0], count=1)
            return f"that is a page about the file; the file itself is at {visible(address)}"
    return None


def _read_copy(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
