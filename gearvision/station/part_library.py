"""The station's parts: one part file each, in a folder."""

from dataclasses import replace
from pathlib import Path

from gearvision.base.files import cause_of, unused_path
from gearvision.gear.part import Part
from gearvision.gear.part_file import load_part, save_part
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.station.serials import next_revision


class PartLibrary:
    """`parts` is by file name. A file that cannot be read is left alone, and its fault is in `faults`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.parts: dict[str, Part] = {}
        self.faults: list[str] = []
        for path in sorted(folder.glob("*.toml")):
            try:
                self.parts[path.name] = load_part(path)
            except GearVisionError as error:
                self.faults.append(error.message)

    def save(self, part: Part, file_name: str = "") -> str:
        """Over the file, or as a new one. Returns the file's name. A changed part never keeps its revision."""
        if not part.name:
            raise station_errors.PART_WITHOUT_NAME()
        if any(other.name == part.name for name, other in self.parts.items() if name != file_name):
            raise station_errors.PART_NAME_TAKEN(part=part.name)
        if self.with_code(part.code) not in (None, file_name):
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

    def with_code(self, scanned: str) -> str | None:
        """The file of the part that has this code or this name."""
        return next((name for name, part in self.parts.items() if scanned and scanned in (part.code, part.name)), None)

    def retire(self, file_name: str) -> Path:
        """Move a part's file out of the list, and return where it is now."""
        path = self.folder / file_name
        target = unused_path(self.folder / "retired", path.stem, ".toml")
        try:
            target.parent.mkdir(exist_ok=True)
            path.rename(target)
        except OSError as error:
            raise station_errors.CANNOT_MOVE(path=path, cause=cause_of(error)) from error
        del self.parts[file_name]
        return target
