"""`dayfold ui` in real Firefox, with real X input."""

from contextlib import ExitStack

from browser_user import open_firefox
from desktop import desktop
from page import served
from running import wait_until
from sorting import Desk

TEXT = "return document.querySelector(arguments[0])?.textContent"


def test_the_pointer_names_a_title_and_its_subject_gets_a_project(tmp_path):
    student = Desk(tmp_path / "export.json")
    student.sit(0, 0, (("WINWORD.EXE", "Harvest plan.docx - Word"), 60))
    with ExitStack() as stack:
        desk = stack.enter_context(desktop(tmp_path, record=None))
        firefox = open_firefox(desk, stack.enter_context(served(student.cli)), stack)

        def click(selector):
            place = firefox.element(selector)
            desk.xdotool("mousemove", str(place["x"]), str(place["y"]), "click", "1")

        click("canvas.titles")
        assert firefox.wait_for(TEXT, "#panel .moment .title") == "Harvest plan.docx - Word"
        assert firefox.wait_for(TEXT, "#panel .time").startswith(("09:29", "09:30"))
        click("#panel input")
        firefox.wait_for("return document.activeElement.matches('input')")
        desk.xdotool("type", "Orchard")
        desk.xdotool("key", "Return")
        assert "Moved 1 h 00 min to Orchard" in firefox.wait_for(TEXT, "#toast")
        assert wait_until(student.minutes) == {"Orchard": 60}
