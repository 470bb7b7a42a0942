"""Keeps downloaded definitions in the user's cache folder. A run asks the server once for each."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from foliavalidator.options import Options
from foliavalidator.sets.addresses import Unreachable
from foliavalidator.sets.model import Unusable
from foliavalidator.storage import cache_folder, write_atomically


def download(url: str, options: Options) -> bytes:
    name = hashlib.sha256(url.encode()).hexdigest()
    copy = cache_folder(options.cache_dir) / "sets" / name
    if options.offline:
        if (content := _read(copy)) is None:
            advice = "put it in a folder and pass --set-dir, or run once without --offline"
            raise Unusable("there is no local copy, and --offline forbids a download", advice)
        return content
    from filelock import FileLock

    from foliavalidator.sets.fetch import fetch

    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(copy.with_suffix(".lock")):  # the workers of one run take turns
            return _refreshed(url, copy, options)
    except OSError:  # the cache folder cannot be written
        return fetch(url, {}, options.allow_hosts).content or b""


def _refreshed(url: str, copy: Path, options: Options) -> bytes:
    from foliavalidator.sets.fetch import fetch

    content, record = _read(copy), _record(copy)
    if record.get("run") != options.run or (content is None and not record.get("failure")):
        conditions = record.get("conditions", {}) if content is not None else {}
        record = {"url": url, "run": options.run, "conditions": conditions}
        try:
            fresh, record["conditions"] = fetch(url, conditions, options.allow_hosts)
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
