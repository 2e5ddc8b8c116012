"""A parser of the command line whose help and errors are in the language in use."""

import argparse
import re
import sys
from typing import Any, NoReturn

from gearvision.messages.errors import command_errors
from gearvision.messages.language import translated
from gearvision.messages.text import Text, as_sentence, joined, say, template
from gearvision.plant.address import without_password

_USAGE = say("usage")
_HEADINGS = {"positional arguments": say("arguments"), "options": say("options")}
# argparse words its errors in English. These are the usual ones, each with the pattern that finds its parts.
_ERRORS = {
    r"the following arguments are required: (?P<names>.*)": template("The following arguments are required: {names}"),
    r"one of the arguments (?P<names>.*) is required": template("One of the arguments {names} is required"),
    r"unrecognized arguments: (?P<names>.*)": template("These arguments are not known: {names}"),
    r"argument (?P<name>\S+): expected .*": template("{name} needs a value"),
    r"argument (?P<name>\S+): not allowed with argument (?P<other>.*)": template("{name} cannot go with {other}"),
    r"argument (?P<name>\S+): invalid choice: (?P<given>.*) \(choose from (?P<choices>.*)\)": template(
        "{name} cannot be {given}. Choose from {choices}"
    ),
}


class Parser(argparse.ArgumentParser):
    """Flags are never abbreviated, so that adding one breaks no script. A wrong call is the product's own error."""

    def __init__(self, add_help: bool = True, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, add_help=False, formatter_class=_TranslatedHelp, **settings)
        self._negative_number_matcher = re.compile(r"-[\d.,]")  # so that -20,20 is a value
        if add_help:
            self.add_argument("-h", "--help", action="help", help=say("show this help"))

    def error(self, message: str) -> NoReturn:
        """If a flag's own check has refused its value, pass that text on, so that it can still be translated."""
        fault, message = sys.exception(), without_password(message)
        if isinstance(fault, argparse.ArgumentError) and isinstance(fault.message, Text) and str(fault) == message:
            words = joined([fault.argument_name or "", fault.message], ": ")
        else:
            words = as_sentence(_reworded(message.rstrip(".")))
        raise command_errors.WRONG_CALL(message=words, prog=self.prog)


def _reworded(message: str) -> str:
    for pattern, words in _ERRORS.items():
        if found := re.fullmatch(pattern, message, re.DOTALL):
            return say(words, **found.groupdict())
    return message


class _TranslatedHelp(argparse.HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, f"{translated(_USAGE)}: " if prefix is None else prefix)

    def add_text(self, text: str | None) -> None:
        super().add_text(text and translated(text))

    def start_section(self, heading: str | None) -> None:
        super().start_section(heading and translated(_HEADINGS.get(heading, heading)))

    def _get_help_string(self, action: argparse.Action) -> str:
        return translated(action.help or "").replace("%", "%%")
