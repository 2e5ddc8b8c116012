"""A station's known errors as a file, which studies write and measurements read."""

from gearvision.base.codec import read_document, write_document
from gearvision.base.files import PathLike
from gearvision.evaluation.uncertainty.station import Station

FORMAT, VERSION = "gearvision station", 2


def save_station(station: Station, path: PathLike) -> None:
    write_document(path, FORMAT, VERSION, station)


def load_station(path: PathLike) -> Station:
    return read_document(path, FORMAT, VERSION, Station)
