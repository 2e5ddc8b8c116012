"""The station's parts: one part file each, in a folder."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gearvision.base.files import cause_of, read_current, unused_path
from gearvision.gear.part import Part
from gearvision.gear.part_file import load_part, save_part
from gearvision.gear.table_file import shared_tables
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.station.serials import next_revision


class PartLibrary:
    """The folder as it was when this was made. `parts` and `faults` are by file name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.parts: dict[str, Part] = {}
        self.faults: dict[str, str] = {}
        self.tables = shared_tables(folder)
        for path in sorted(folder.glob("*.toml")):
            try:
                self.parts[path.name] = read_current(path, load_part, self.tables)
            except GearVisionError as error:
                self.faults[path.name] = error.message

    def part(self, file_name: str) -> Part:
        """Return the part to judge by, or refuse it. No file name stands for an unknown gear."""
        if not file_name:
            return Part()
        if file_name in self.faults:
            raise station_errors.PART_UNREADABLE(message=self.faults[file_name])
        if file_name not in self.parts:
            raise station_errors.PART_MISSING(file=file_name)
        part = self.parts[file_name]
        for text in (part.name, part.code):
            self.with_code(text)
        return part

    def with_code(self, scanned: str) -> str | None:
        """Find the file of the part that has this code or this name. If several have it, none is taken."""
        files = self._files_with(scanned)
        if len(files) > 1:
            raise station_errors.PART_AMBIGUOUS(files=", ".join(files), code=scanned)
        return files[0] if files else None

    def _files_with(self, text: str) -> list[str]:
        """A file that cannot be read counts if a line in it gives the text, since it may be the one that is meant."""
        if not text:
            return []
        files = [name for name, part in self.parts.items() if text in (part.code, part.name)]
        its_line = re.compile(rf"^\s*(name|code)\W+{re.escape(text)}[\"']?\s*(#|$)", re.MULTILINE)
        for name in self.faults:
            with suppress(OSError):
                if name == f"{text}.toml" or its_line.search((self.folder / name).read_text("utf-8", "replace")):
                    files.append(name)
        return files

    def save(self, part: Part, file_name: str = "") -> str:
        """Over the file, or as a new one. Returns the file's name. A changed part never keeps its revision."""
        if not part.name:
            raise station_errors.PART_WITHOUT_NAME()
        if set(self._files_with(part.name)) - {file_name}:
            raise station_errors.PART_NAME_TAKEN(part=part.name)
        if set(self._files_with(part.code)) - {file_name}:
            raise station_errors.PART_CODE_TAKEN(code=part.code)
        part = self.revised(part, file_name)
        path = self.folder / file_name if file_name else unused_path(self.folder, part.name, ".toml")
        save_part(part, path)
        self.parts[path.name] = part
        return path.name

    def revised(self, part: Part, file_name: str) -> Part:
        """The part with the next revision, if it has none or has changed under the file's."""
        earlier = self.parts.get(file_name, Part())
        if part.revision not in ("", earlier.revision):
            return part
        is_unchanged = replace(part, revision=earlier.revision) == earlier and earlier.revision
        return replace(part, revision=earlier.revision if is_unchanged else next_revision(earlier.revision))

    def adopt(self, part: Part, file_name: str) -> None:
        """Save a part that comes from elsewhere exactly as it is. The one that it replaces goes to the retired ones."""
        if file_name:
            save_part(self.parts[file_name], unused_path(self.folder / "retired", Path(file_name).stem, ".toml"))
        save_part(part, path := self.folder / file_name if file_name else unused_path(self.folder, part.name, ".toml"))
        self.parts[path.name] = part

    def retire(self, file_name: str) -> Path:
        """Move a part's file out of the list, and return where it is now."""
        path = self.folder / file_name
        target = unused_path(self.folder / "retired", path.stem, ".toml")
        try:
            target.parent.mkdir(exist_ok=True)
            path.rename(target)
        except OSError as error:
            raise station_errors.CANNOT_MOVE(path=path, cause=cause_of(error)) from error
        self.parts.pop(file_name, None)
        return target
