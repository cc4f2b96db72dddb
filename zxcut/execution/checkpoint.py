"""The checkpoint file. Its format is described in docs/guides/long-runs.md, and must stay readable."""

import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from zxcut.errors import ZxcutError, quoted, warn
from zxcut.execution.job import Record, Snapshot
from zxcut.files import PathLike, write_atomically
from zxcut.limits import MAX_FILE_BYTES

# Version 3 only adds kinds of subproblem and of stage, so a file of version 2 is read as it stands.
FORMAT, VERSION = "zxcut-checkpoint", 3
# Writes are at least this many seconds apart, and this many times as long as the last one took.
_SECONDS_BETWEEN_WRITES, _RUNNING_PER_WRITING = 0.5, 20
# A checkpoint holds a plan and its results, which can be larger than the input.
_MAX_BYTES = 4 * MAX_FILE_BYTES
_ENTRY = np.dtype("<c16")
# The bits of a float from version 1 that are taken to be right.
_ASSUMED_BITS = 27


def digest(content: Any) -> str:
    """A hash of some JSON that does not depend on the order of its keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


class Checkpoint:
    """The file in which a run saves its progress. `stages` has a JSON record for each stage of the query, by name.

    The `fingerprint` is a hash of the query and its input. A file with another one, or a damaged one, is refused and
    never written to. Writes are atomic, and spaced so that they take a small share of the run.
    """

    def __init__(self, path: PathLike, fingerprint: str) -> None:
        self._path, self._fingerprint = Path(path), fingerprint
        self._next_write = 0.0
        self.stages: dict[str, Record] = {}
        if self._path.exists():
            self.stages = self._read()
        else:
            self.write()  # a path that cannot be written should fail now, not after hours

    def write(self) -> None:
        start = time.monotonic()
        content = {"format": FORMAT, "version": VERSION, "fingerprint": self._fingerprint, "stages": self.stages}
        write_atomically(self._path, json.dumps(content | {"checksum": digest(content)}) + "\n")
        self._wait_after(start)

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_write

    def write_if_due(self) -> None:
        if self.is_due:
            self.write()

    def keep_snapshot(self, stage: str, snapshot: Snapshot | None) -> None:
        """Replace a stage's snapshot. Its array has its own file, and the old one goes only when the new is named."""
        start, stale = time.monotonic(), self.stages.get(stage)
        if snapshot is None:
            self.stages.pop(stage, None)
        else:
            content = snapshot.data.astype(_ENTRY, copy=False).data
            entry = {"steps": snapshot.steps, "fields": snapshot.fields, "sha256": hashlib.sha256(content).hexdigest()}
            write_atomically(self._file_of(entry), content)
            self.stages[stage] = entry
        self.write()
        self._wait_after(start)
        if stale is not None and all(other.get("sha256") != stale["sha256"] for other in self.stages.values()):
            with suppress(OSError):
                self._file_of(stale).unlink()

    def snapshot(self, stage: str) -> Snapshot | None:
        """What `keep_snapshot` kept, if its file is still whole."""
        entry = self.stages.get(stage)
        if entry is None:
            return None
        with suppress(OSError):
            data = np.fromfile(self._file_of(entry), _ENTRY)
            if hashlib.sha256(data.data).hexdigest() == entry["sha256"]:
                return Snapshot(entry["steps"], data.astype(np.complex128, copy=False), entry["fields"])
        warn(f"{self._file_of(entry)} is missing or damaged, so its state vector starts again")
        return None

    def _file_of(self, entry: Record) -> Path:
        return self._path.with_name(f"{self._path.name}.{int(entry['sha256'][:8], 16):08x}.state")

    def _wait_after(self, start: float) -> None:
        now = time.monotonic()
        self._next_write = now + max(_SECONDS_BETWEEN_WRITES, _RUNNING_PER_WRITING * (now - start))

    def _read(self) -> dict[str, Record]:
        try:
            if not self._path.is_file() or self._path.stat().st_size > _MAX_BYTES:
                raise self._refusal("is not a checkpoint file")
            content = json.loads(self._path.read_bytes())
        except OSError as error:
            raise self._refusal(f"cannot be read: {error.strerror}") from error
        except ZxcutError:
            raise
        except (ValueError, RecursionError):
            raise self._refusal("is damaged, or is not a checkpoint") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise self._refusal("is not a zxcut checkpoint")
        if content.get("version") not in range(1, VERSION + 1):
            raise self._refusal(f"has format version {quoted(content.get('version'))}, which needs a newer zxcut")
        if content.pop("checksum", None) != digest(content):
            raise self._refusal("is damaged: its checksum does not match")
        if content.get("fingerprint") != self._fingerprint:
            raise self._refusal("belongs to another job: the input, the query, the strategy or the exactness differs")
        stages: dict[str, Record] = content["stages"]
        if content["version"] == 1 and _assume_errors(stages):
            warn(
                f"checkpoint {self._path} is from zxcut 1.0, which kept no error bounds: "
                "the floats in it are taken to be right to 8 digits"
            )
        return stages

    def _refusal(self, reason: str) -> ZxcutError:
        return ZxcutError(f"checkpoint {self._path} {reason}. It was left untouched; give another path to start afresh")


def _assume_errors(stages: dict[str, Record]) -> bool:
    """Migrate from version 1, whose floats have no bounds on their errors. Returns whether there were any."""
    scalars = [value for stage in stages.values() for _, _, value, _, _ in stage.get("done", ())]
    scalars += [factor for stage in stages.values() if "plan" in stage for _, _, factor in stage["plan"]["formula"]]
    floats = [scalar for scalar in scalars if "mantissa" in scalar]
    for scalar in floats:
        scalar["log2_error"] = scalar["sqrt2_power"] / 2 - _ASSUMED_BITS if any(scalar["mantissa"]) else None
    return bool(floats)
