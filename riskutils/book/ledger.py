"""Putting a finished book in its folder without touching a file that no build made."""

import contextlib
import hashlib
import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from riskutils.errors import InputError

WORK_FOLDER = ".riskutils"


def digests(folder: Path, relative_to: Path) -> dict[str, str]:
    """The checksum of every file under ``folder``."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(relative_to).as_posix(): _digest(path) for path in files}


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


class Ledger:
    """The files in an output folder that builds have made, each with the contents they gave it.

    A file that has been edited since is the user's again.
    """

    def __init__(self, out: Path) -> None:
        self.out, self._path = out, out / WORK_FOLDER / "ledger.json"
        self._made: dict[str, list[str]] = {}
        with contextlib.suppress(FileNotFoundError, NotADirectoryError, json.JSONDecodeError):
            self._made = json.loads(self._path.read_text(encoding="utf-8"))

    def owns(self, name: str) -> bool:
        path = self.out / name
        return (
            path.is_file() and not path.is_symlink() and _digest(path) in self._made.get(name, ())
        )

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse if writing any of these files would destroy something of the user's."""
        for name in names:
            path = self.out / name
            in_the_way = [parent for parent in path.parents if parent.is_file()]
            if (path.exists() or path.is_symlink()) and not self.owns(name):
                in_the_way.append(path)
            if in_the_way:
                raise InputError(
                    f"{in_the_way[0]} is in the way, and no build made it as it is now; "
                    "move it, or choose another folder with --out"
                )

    def claim(self, files: dict[str, str]) -> None:
        """Record files as a build's, beside what they held before."""
        self._save(
            {name: [*self._made.get(name, []), new] for name, new in files.items()}, self._made
        )

    def publish(self, staged: Path) -> None:
        """Copy the staged book in, and remove what earlier builds made that it lacks."""
        files = digests(staged, staged)
        self.check_free(files)
        # Claimed first, so that an interrupted copy leaves nothing that the next build must refuse.
        self.claim(files)
        for name in files:
            (self.out / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(staged / name, self.out / name)
        for name in self._made.keys() - files.keys():
            if self.owns(name):
                (self.out / name).unlink()
        self._save({name: [digest] for name, digest in files.items()}, {})

    def _save(self, new: dict[str, list[str]], old: dict[str, list[str]]) -> None:
        self._made = old | new
        partial = self._path.with_suffix(".partial")
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps(self._made, indent=0), encoding="utf-8")
        partial.replace(self._path)
