"""Where the extractor must be told: single words that fill gaps in messages, and texts that are never shown."""

WORDS = (
    *("left", "right", "flank", "tip", "root", "top", "bottom", "pass", "fail", "undecided", "void", "superseded"),
    *("study", "retest", "cleaned", "simulated", "any", "all", "none", "off", "set", "unknown", "yes", "NO", "auto"),
    *("bore", "rim", "teeth", "axis", "simple", "telecentric", "pinhole", "dots", "chessboard", "pooled", "kept"),
    *("control", "outer", "inner", "measured", "good", "missing", "overdue", "failed", "soft", "dim", "saturated"),
    *("repeatability", "external", "internal", "no", "standard", "range", "whole range", "evaluation length"),
    *("end to end", "guard band", "spaces", "PASS", "UNDECIDED", "modules", "stub", "full-depth", "normal", "gamma"),
    *("log-normal", "m to", "d to", "tooth", "{0} (simulated)", "height", "geometry", "surface", "Repeats"),
    *("Operators", "No such file or directory", "Permission denied", "Is a directory", "No space left on device"),
)
NOT_SHOWN = (
    *("#verdict { background: {0}; border-radius: 6px } QLabel { color: {1} }", "--{0} {1}x{2} --spacing {3}"),
    *("ALIGN", "BACKGROUND", "BOTTOM", "BOTTOMPADDING", "CIRCLE", "Cg", "Cgk", "Comment", "Continuous", "DASHED"),
    *("DejaVuSans-Bold", "Demo gear z17 m1", "Document", "ELLIPSE", "Enter", "Expected `array`", "FONT"),
    *("FONTNAME", "Finding", "Fi″", "Fp", "Fpi", "Fpi (µm)", "Fpk", "Fr", "Fw", "Gain", "Gamma"),
    *("GearVision backup", "GearVision records", "GearVision {0}", "Helvetica", "INSERT", "ISO 1328-1:1995"),
    *("ISO 1328-1:2013", "ISO 1328-2:1997", "JPEG", "LEFT", "LINE", "LINEBELOW", "LUTEnable", "LWPOLYLINE", "Line"),
    *("Linear", "M max", "M min", "MIDDLE", "Measurement", "Mono12Packed", "NFKC", "NOMINAL", "NONE", "None"),
    *("Notice", "POLYLINE", "Paper is good for trying; micrometres need a board on glass.", "Pp", "Ppk"),
    *("Print at 100 %, and check that the bar is {0} mm long.", "Q-DAS transfer file", "RGBA", "RIGHT"),
    *("ROWBACKGROUNDS", "Reading", "Return", "Rp", "Rs", "SPLINE", "STANDARD", "Simulated by GearVision", "Space"),
    *("TIFF", "Tab", "Timed", "Unexpected error", "User", "VALIGN", "WEBP", "Wk", "Wk max", "Wk min"),
    *('["{0}", null', "a row for each gear", "a row for each point of the curves", "a row for each tooth"),
    *("as --pdf, on one page for each gear", "chains 1", "double D"),
    *("edges 1", "flat field", "flat fields", "gearvision calibrate IMAGE... {0}", "gearvision calibration"),
    *(
        "gearvision settings",
        "gearvision station",
        "genicam {0!s}",
        "simulated {0}",
        "records owed",
        "settings last good.json",
        "part {0!s}",
    ),
    *("report of each gear; into a folder, a file for each", "reports owed", "s max", "s min"),
    *("same gear", "scans 1", "settings set aside", "simulated scan at offset {0}, height {1}", "study parts"),
    *("summary of all the gears", "the measured outline and the nominal gear, as a drawing", "too many connections"),
    *("{0!s} schema {1} {2}", "{0} (DIN 3967)"),
)
"""Symbols, keywords of other formats and the like, which only look like prose."""
