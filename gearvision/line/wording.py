"""A controller's answers, for the people who watch it."""

from gearvision.line.answers import Answer, Reason, Verdict
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import joined, say

_VERDICTS = {
    Verdict.NO_RESULT: say("NO RESULT"),
    Verdict.PASS: verdict_word("pass"),
    Verdict.FAIL: verdict_word("fail"),
    Verdict.UNDECIDED: verdict_word("undecided"),
    Verdict.MEASURED: verdict_word(None),
}
_REASONS = {
    Reason.NO_CAMERA: say("the camera gives no image"),
    Reason.NO_CALIBRATION: say("no calibration fits the camera"),
    Reason.CHECK: say("the daily check failed or is overdue"),
    Reason.SETTINGS: say("the settings are in doubt"),
    Reason.STORAGE: say("records cannot be stored"),
    Reason.PART: say("the chosen part cannot be used"),
    Reason.NOT_TRACEABLE: say("the part needs a cavity, a machine or a tool that was not given"),
    Reason.SEVERAL_PARTS: say("more than one part has that code"),
    Reason.STAGE_UNCHANGED: say("the stage has not changed since the last gear"),
    Reason.BAD_TEXT: say("a text is not printable ASCII"),
    Reason.UNKNOWN_PART: say("no part has that code"),
    Reason.SERIAL_USED: say("the station's own next serial is in the records"),
    Reason.CUT_OFF_BY_A_RESTART: say("the station stopped before it had stored the result"),
    Reason.NO_GEAR: say("no gear was found"),
    Reason.GEAR_AT_THE_EDGE: say("the gear is not wholly in view"),
    Reason.WRONG_PART: say("the gear is not that part"),
    Reason.NUMBER_USED: say("that number was given to another gear"),
    Reason.OVERRULED: say("its record was voided, or the gear was tested again"),
    Reason.OTHER: say("it could not be measured"),
    Reason.OUT_OF_TOLERANCE: say("a limit is broken"),
    Reason.BROKEN: say("a tooth is missing, chipped or malformed"),
    Reason.TOO_NEAR_OR_UNTESTED: say("a limit is too near to call, or could not be tested"),
    Reason.WANTS_CLEANING: say("dirt or a burr"),
    Reason.IMAGE_IN_DOUBT: say("the image or the station is in doubt"),
}


def reason_text(reason: Reason) -> str:
    return say("reason {number}: {words}", number=int(reason), words=_REASONS[reason]) if reason else ""


def answer_text(answer: Answer) -> str:
    words = joined([_VERDICTS[answer.verdict], reason_text(answer.reason)], "; ")
    return say("Request {number}: {words}.", number=answer.number, words=words)
