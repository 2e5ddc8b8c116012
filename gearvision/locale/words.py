"""Single words that fill gaps in messages. The extractor cannot tell these from keys, so they are listed here."""

WORDS = (
    *("left", "right", "flank", "tip", "root", "top", "bottom", "pass", "fail", "undecided", "void", "superseded"),
    *("study", "retest", "cleaned", "simulated", "any", "all", "none", "off", "set", "unknown", "yes", "NO", "auto"),
    *("bore", "rim", "teeth", "axis", "simple", "telecentric", "pinhole", "dots", "chessboard", "pooled", "kept"),
    *("control", "outer", "inner", "measured", "good", "missing", "overdue", "failed", "soft", "dim", "saturated"),
    *(
        "repeatability",
        "external",
        "internal",
        "no",
        "standard",
        "range",
        "whole range",
        "evaluation length",
        "end to end",
        "guard band",
        "spaces",
        "Repeats",
        "Operators",
    ),
)
