"""Every message in every language, and the declarations against their use in the source."""

import ast
import importlib
import pkgutil
import re

import pytest
from babel.messages.pofile import read_po

from gearvision.messages import cautions, errors
from gearvision.messages.error import ErrorCode
from gearvision.messages.language import CATALOGUES, LANGUAGES, translated, use_language
from gearvision.messages.text import FIELD, Text
from gearvision.messages.update import templates
from tests.support import ROOT

TEMPLATES = [each.id for each in templates() if each.id]
FOREIGN = sorted(LANGUAGES.keys() - {"en"})
MODULES = {"cautions": cautions} | {
    each.name: importlib.import_module(f"{errors.__name__}.{each.name}")
    for each in pkgutil.iter_modules(errors.__path__)
}
DECLARED = {
    f"{module}.{name}": each
    for module in MODULES
    for name, each in vars(MODULES[module]).items()
    if name.isupper() and hasattr(each, "template")
}
NODES = [node for path in (ROOT / "gearvision").rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]
CALLS = [node for node in NODES if isinstance(node, ast.Call)]


def forms(template):
    return [template] if isinstance(template, str) else list(template)


def fields(form):
    return {name for name, _, _ in FIELD.findall(form)}


@pytest.mark.parametrize("code", FOREIGN)
def test_the_catalogue_has_every_template_and_no_other(code):
    with open(CATALOGUES / f"{code}.po", "rb") as file:
        done = [each.id for each in read_po(file) if each.id and all(forms(each.string)) and not each.fuzzy]
    assert {tuple(forms(each)) for each in done} == {tuple(forms(each)) for each in TEMPLATES}
    assert len(done) > 1500


@pytest.mark.parametrize("code", FOREIGN)
@pytest.mark.parametrize("count", ["1", "2"])
def test_every_message_shows_each_argument_unchanged(code, count):
    """The arguments are words that the catalogues have, with double spaces and what looks like a field."""
    use_language(code)
    for template in TEMPLATES:
        names = fields(forms(template)[-1])
        arguments = {name: f"Ring  Left, Right. {{count}} <{name}>" for name in names}
        if not isinstance(template, str):
            arguments["count"] = count
        shown = translated(Text("not shown", template, arguments))
        assert [value for value in arguments.values() if value not in shown] == [], template
        assert shown.count("{") == sum(shown.count(value) for value in arguments.values() if "{" in value), template


def test_chinese_leaves_no_english_word_but_names_and_flags():
    use_language("zh")
    allowed = {"left", "right", "total", "pitch", "store", "ring", "angle", "distance", "operator", "part", "value"}
    allowed |= {"install", "plant", "postgresql", "user", "host", "database", "format", "Excel", "Photoshop", "Office"}
    allowed |= {"pulses", "degrees", "Ctrl", "Shift", "Linux", "Modbus", "backups"}
    left = set()
    for template in TEMPLATES:
        shown = translated(Text("", template, dict.fromkeys(fields(forms(template)[-1]), "2")))
        left |= set(re.findall(r"(?<![\w.-])[A-Za-z][a-z]{3,}\b", shown, re.ASCII))
    assert left - allowed == set()


def test_every_call_gives_exactly_the_arguments_of_its_template():
    checked = 0
    for call in CALLS:
        name = ast.unparse(call.func)
        if name in DECLARED:
            template = DECLARED[name].template
        elif name == "say" and isinstance(first := call.args[0], ast.Constant | ast.Call):
            template = first.value if isinstance(first, ast.Constant) else [each.value for each in first.args]
        else:
            continue
        given = {each.arg for each in call.keywords}
        if getattr(DECLARED.get(name), "if_grave", None):
            given -= {"is_grave"}
        assert [fields(form) for form in forms(template)] == [given] * len(forms(template)), ast.unparse(call)
        checked += 1
    assert checked > 1500


def test_a_template_is_never_put_together_before_it_is_translated():
    firsts = [call.args[0] for call in CALLS if ast.unparse(call.func) == "say"]
    assert [ast.unparse(each) for each in firsts if isinstance(each, ast.JoinedStr | ast.BinOp)] == []


def test_each_warning_and_error_is_declared_once_and_used():
    assert DECLARED.keys() - {ast.unparse(call.func) for call in CALLS} == set()
    made_in_place = [call for call in CALLS if ast.unparse(call.func) in ("GearVisionError", "Notice")]
    assert [ast.unparse(call) for call in made_in_place if isinstance(call.args[0], ast.Constant)] == []
    codes = [ast.unparse(call.args[0]) for call in CALLS if ast.unparse(call.func) == "Caution"]
    assert len(codes) == len(set(codes))
    assert {each.code for name, each in DECLARED.items() if not name.startswith("cautions.")} == set(ErrorCode)
