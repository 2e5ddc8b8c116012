"""The one rule for serials and retests. It says which gear a result is of, before anyone has seen its verdict.

1. A file that was measured before is evaluated again, unless another serial or batch is given for it.
2. A serial that a program gives is a retest, if the part has a gear with that serial in that batch.
3. Any other serial that is already in the records raises a question.
4. So does a real camera's capture of a new gear, if the stage has not changed since the last capture.
   If it is another gear all the same, the image cannot be of it, and is refused.
"""

import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from gearvision.gear.entries import MAKERS
from gearvision.gear.part import Part
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.records.identifying import as_evaluated_again, from_files
from gearvision.records.record import Identity, Record
from gearvision.records.selection import Listing
from gearvision.records.traceability import makers_of, names_of_the_gear
from gearvision.reports.wording import used_serial_text
from gearvision.station.outbox import Outbox
from gearvision.station.request import Question, Request


def settled(request: Request, part_name: str, outbox: Outbox) -> tuple[Identity, Question | None]:
    """Look the serial up. Return the identity that the records get, and the question that must be answered first."""
    identity = request.identity
    if identity.gear_id or identity.study or request.is_serial_settled:
        return identity, None
    is_given_by_a_program = not (request.can_ask or request.is_serial_counted)
    earlier = outbox.last_with_serial(part_name, identity.serial, identity.batch if is_given_by_a_program else None)
    if earlier is None:
        return identity, None
    if is_given_by_a_program:
        return _as_the_gear_of(earlier, identity), None
    return identity, Question(
        used_serial_text(earlier),
        if_same_gear=replace(request, identity=_as_the_gear_of(earlier, identity), is_serial_settled=True),
        if_another_gear=replace(request, identity=replace(identity, gear_id=str(uuid.uuid4())), is_another_gear=True),
    )


def with_makers(request: Request, part: Part) -> Identity:
    """Drop the station's cavity, machine and tool where the part has no use for them, since the screen hides them."""
    unwanted = [key for key in MAKERS if key in request.stations_own and key not in part.needed]
    return replace(request.identity, **dict.fromkeys(unwanted, ""))


def require_makers(identity: Identity, part: Part) -> None:
    """Refuse to store a gear that could not be traced as its part asks."""
    for key in () if identity.study else part.needed:
        if not getattr(identity, key):
            raise station_errors.MAKER_MISSING(field=term(key))


def with_known_files(records: Sequence[Record], request: Request, outbox: Outbox) -> Sequence[Record]:
    """Mark records with their files, and make each a new evaluation of the capture that those files already gave.

    While that capture still waits to be stored, the file is refused: it would count twice, or outrank a later one.
    """
    if not (request.source and request.source.paths):
        return records
    records = from_files(records, request.source.paths)
    fault = outbox.store_waiting()
    if fault and any(outbox.holds_result_of(record.source_hash) for record in records):
        raise station_errors.EARLIER_RESULT_WAITS(fault=fault)
    with suppress(GearVisionError):  # records that cannot be read are reported when these are stored
        return [as_evaluated_again(each, outbox.store(), request.is_serial_counted) or each for each in records]
    return records


def question_about_the_stage(request: Request, last: Identity, gears: int) -> Question:
    """Several gears can be retested only by the serial that they share. Without one, they are just shown again."""
    same = replace(request, identity=retest_of(last, request.identity), is_gear_left_lying=True)
    if gears > 1:
        shared = replace(same.identity, serial=last.serial.rpartition("/")[0], gear_id="")
        same = replace(same, identity=shared, is_serial_settled=True, is_stored=bool(shared.serial))
    return Question(
        say(
            "The stage has not changed since the last capture, or the camera's image stands still. "
            "Is this the same gear again?"
        ),
        if_same_gear=same,
        if_another_gear=replace(request, is_gear_left_lying=False),
        is_about_the_stage=True,
    )


def retest_of(gear: Identity, asked: Identity) -> Identity:
    """Give the identity for another attempt on the gear, by whoever asks for it now."""
    return replace(asked, **names_of_the_gear(gear), gear_id=gear.gear_id)


def require_one_gear_a_serial(serial: str, files: int) -> None:
    """Refuse one serial for several files, since a later gear's pass would then replace a fail as its retest."""
    if serial and files > 1:
        raise station_errors.ONE_SERIAL_FOR_SEVERAL_FILES(files=files)


def _as_the_gear_of(earlier: Listing, identity: Identity) -> Identity:
    if earlier.serial == identity.serial:
        return replace(identity, **makers_of(earlier), batch=earlier.batch, gear_id=earlier.gear_id)
    # Several gears on the stage shared the serial. Each finds its own id from this one, by its place.
    return replace(identity, batch=earlier.batch)
