"""Parts that are published to the plant, so that every station judges by the same revision."""

from dataclasses import replace

from sqlalchemy import func, select

from gearvision.base.clock import now
from gearvision.gear.part import Part
from gearvision.gear.part_file import part_from_text, text_of
from gearvision.messages.errors import plant_errors
from gearvision.plant.server import Server, insert_if_new
from gearvision.records.packing import storable
from gearvision.records.schema import published_parts

_parts = published_parts.c


def publish(server: Server, part: Part, station: str, operator: str) -> None:
    """A revision is published once, and then means the same for ever. So it takes its tolerance table along."""
    if not (part.name and part.revision):
        raise plant_errors.NO_NAME_OR_REVISION()
    row = {
        "name": part.name,
        "revision": part.revision,
        "station": station,
        "operator": operator,
        "document": text_of(replace(part, shared_table="")),
    }
    row = {key: storable(text) for key, text in row.items()} | {"created": now()}
    with server.transaction(write=True) as plant:
        plant.execute(insert_if_new(published_parts), row)
        same_name = select(_parts.revision, _parts.document).where(_parts.name == row["name"])
        newest = plant.execute(same_name.order_by(_parts.number.desc()).limit(1)).one()
    if (newest.revision, newest.document) != (row["revision"], row["document"]):
        raise plant_errors.REVISION_PUBLISHED(revision=part.revision, part=part.name)


def newest_parts(server: Server) -> list[Part]:
    """The last publication of each part."""
    last = select(func.max(_parts.number)).group_by(_parts.name)
    with server.transaction() as plant:
        rows = plant.execute(
            select(published_parts).where(_parts.number.in_(last.correlate(None))).order_by(_parts.number)
        ).all()
    return [part_from_text(row.document, row.name) for row in rows]
