"""The words for values that records and files hold as keys, such as a verdict, a side or a datum."""

from gearvision.messages.text import say

_TERMS = {
    word: word
    for word in (
        *(say("left"), say("right"), say("top"), say("bottom"), say("flank"), say("tip"), say("root")),
        *(say("pass"), say("fail"), say("undecided"), say("void"), say("superseded"), say("study")),
        *(say("auto"), say("bore"), say("rim"), say("teeth"), say("axis"), say("external"), say("internal")),
        *(say("standard"), say("whole range"), say("evaluation length"), say("range"), say("end to end")),
        *(say("guard band"), say("simple"), say("telecentric"), say("pinhole"), say("dots"), say("chessboard")),
        *(
            say("good"),
            say("missing"),
            say("overdue"),
            say("failed"),
            say("in doubt"),
            say("simulated"),
            say("none"),
            say("any"),
        ),
        *(say("millimetres"), say("inches"), say("round"), say("keyed"), say("square"), say("hexagon"), say("spline")),
        *(say("cavity"), say("machine"), say("tool"), say("station")),
        *(say("staggered"), say("charuco"), say("Free running"), say("Software")),
        *(say("automatic exposure"), say("autofocus"), say("automatic white balance"), say("sharpening")),
        *(say("gamma"), say("backlight compensation")),
    )
}
_TERMS |= {
    "d": "D",
    "double d": say("double D"),
    "extrapolate": say("the same formulae, extrapolated"),
    "radial": say("the same class of ISO 1328-2"),
}
_VERDICTS = {"pass": say("PASS"), "fail": say("FAIL"), "undecided": say("UNDECIDED"), None: say("MEASURED")}


def term(key: str) -> str:
    """A key that has no word, such as a standard's name, stands for itself."""
    return _TERMS.get(key.replace("_", " "), key)


def verdict_word(verdict: str | None) -> str:
    return _VERDICTS[verdict]


def marked_if_simulated(name: str, is_simulated: bool) -> str:
    return say("{name} (simulated)", name=name) if is_simulated else name
