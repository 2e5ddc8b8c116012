"""The line controller, in the corner of every screen."""

from PyQt5.QtWidgets import QPushButton

from gearvision.gui.state.line_link import LineLink
from gearvision.gui.widgets.basic import set_good, tip
from gearvision.line.wording import answer_text, reason_text
from gearvision.messages.text import say


def show_line(button: QPushButton, link: LineLink) -> None:
    request, answer = link.line.request, link.line.answer
    if link.fault:
        button.setText(say("Line: not listening"))
    elif not link.peer:
        button.setText(say("Line: no controller"))
    elif link.obstacle:
        button.setText(say("Line: not ready"))
    else:
        button.setText(say("Line: request {number}", number=request.number) if request else say("Line: connected"))
    button.setToolTip(tip(link.fault or reason_text(link.obstacle) or (answer_text(answer) if answer else link.peer)))
    button.setVisible(bool(link.server or link.fault))
    set_good(button, bool(link.peer and not link.obstacle))
