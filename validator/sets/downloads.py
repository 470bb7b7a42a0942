"""Keeps downloaded definitions in the user's cache folder. A run asks the server once for each."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from foliavalidator.options import Options
from foliavalidator.sets.addresses import Unreachable
from foliavalidator.sets.formats import read_definition
from foliavalidator.sets.model import Unusable
from foliavalidator.storage import cache_folder, write_atomically
from foliavalidator.wording import visible

# The pages on which code hosts show a file, and where the file itself is.
_RAW_ADDRESSES = {
    r"^https?://(?:www\.)?github\.com/(.+?/.+?)/blob/": r"https://raw.githubusercontent.com/\1/",
    r"/-/blob/": "/-/raw/",
}


def download(url: str, options: Options) -> bytes:
    name = hashlib.sha256(url.encode()).hexdigest()
    copy = cache_folder(options.cache_dir) / "sets" / name
    if options.offline:
        if (content := _read(copy)) is None:
            advice = "put it in a folder and pass --set-dir, or run once without --offline"
            raise Unusable("there is no local copy, and --offline forbids a download", advice)
        return content
    from filelock import FileLock

    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(copy.with_suffix(".lock")):  # the workers of one run take turns
            return _refreshed(url, copy, options)
    except OSError:  # the cache folder cannot be written
        return _fetch_definition(url, {}, options)[0] or b""


def _fetch_definition(
    url: str, conditions: dict[str, str], options: Options
) -> tuple[bytes | None, dict[str, str]]:
    """A reply that is no definition, such as a login page, is as good as none."""
    from foliavalidator.sets.fetch import fetch

    content, conditions = fetch(url, conditions, options.allow_hosts)
    if content is not None:
        if isinstance(error := read_definition(content, url.endswith(".n3")), Unusable):
            raise Unreachable(error.message, _raw_advice(url) or error.help)
    return content, conditions


def _raw_advice(url: str) -> str | None:
    for page, raw in _RAW_ADDRESSES.items():
        if re.search(page, url) and "raw=" not in url:
            address = re.sub(page, raw, re.split("[?#]", url)[0], count=1)
            return f"that is a page about the file; the file itself is at {visible(address)}"
    return None


def _refreshed(url: str, copy: Path, options: Options) -> bytes:
    content, record = _read(copy), _record(copy)
    if content is not None and isinstance(read_definition(content, url.endswith(".n3")), Unusable):
        content = None
    if record.get("run") != options.run or (content is None and not record.get("failure")):
        conditions = record.get("conditions", {}) if content is not None else {}
        record = {"url": url, "run": options.run, "conditions": conditions}
        try:
            fresh, record["conditions"] = _fetch_definition(url, conditions, options)
            if fresh is not None:
                write_atomically(copy, content := fresh)
        except Unusable as error:
            if content is None or not isinstance(error, Unreachable):
                record["failure"] = error.message, error.help
        write_atomically(copy.with_suffix(".json"), json.dumps(record).encode())
    if content is None or record.get("failure"):
        raise Unusable(*record["failure"])
    return content


def _read(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def _record(copy: Path) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(_read(copy.with_suffix(".json")) or b"{}"))
    return {}
