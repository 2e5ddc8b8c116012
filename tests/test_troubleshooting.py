"""The troubleshooting page against the messages in the source."""

import ast
import re

from gearvision.messages import cautions
from gearvision.messages.notice import Caution
from tests.support import ROOT

PAGE = (ROOT / "docs" / "troubleshooting.md").read_text("utf-8")


def test_every_message_that_it_quotes_can_be_shown():
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / "gearvision").rglob("*.py"))
    nodes = (node for tree in trees for node in ast.walk(tree))
    source = "\n".join(node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))
    quoted = re.findall(r"(?<!\*)\*([^*\s][^*]*)\*(?!\*)", re.sub(r"\*\*[^*]+\*\*", "", PAGE))
    pieces = [piece.strip() for message in quoted for piece in message.split("…")]
    assert len(quoted) > 50
    assert [piece for piece in pieces if piece not in source] == []


def test_it_has_every_warning_that_can_bar_a_pass():
    kinds = [each for each in vars(cautions).values() if isinstance(each, Caution)]
    barring = {each.code for each in kinds if each.effect != "note" or each.if_grave}
    assert len(barring) > 30
    assert {code for code in barring if f"`{code}`" not in PAGE} == set()
