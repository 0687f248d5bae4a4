"""The ways in which pages say yes and no to a form."""

import pytest
from local_site import stopped

NAME, SAVE = ("type", "textbox", "Name", "name"), ("click", "button", "Save")
LOGIN = "<form><input name=user><input type=password><button>Log in</button></form>"


def form(value="", inside="", marks=""):
    field = f"<label>Name <input name=name value='{value}' {marks}></label>"
    return f"<form method=post action=/form>{inside}{field}<button>Save</button></form>"


def scripted(script):
    """A form that its page handles, as single-page apps do."""
    return f"""<div id=toast></div><ul id=list></ul><div role=dialog id=box>
        <form onsubmit="event.preventDefault(); const field = this[0]; {script}">
        <label>Name <input></label><button>Save</button></form></div>"""


def result_of(replay, site, expect=None, **options):
    plan = site.plan(NAME, (*SAVE, {"expect": expect} if expect else {}))
    result = replay(plan, {"name": "Lovelace"}, allow="submit", **options)
    return result.get("reason") or ("unconfirmed" if result["rows_unconfirmed"] else "confirmed"), result


@pytest.mark.parametrize(
    ("answer", "verdict", "seen"),
    [
        (form("Lovelace", "<ul class=errorlist><li>Lovelace on jo käytössä</ul>"), "rejected", "{name} on jo käytössä"),
        (form("", "<p style='color:#c00'>Varattu</p>"), "rejected", "Varattu"),
        (form("Lovelace", marks="aria-invalid=true"), "rejected", "(invalid: Name)"),
        (form("Lovelace"), "rejected", None),
        (form(), "rejected", None),
        ("<p role=alert>Varattu</p>", "rejected", "Varattu"),
        ("<h1>Error</h1><p>Try again", "rejected", "Error"),
        ((422, form("Lovelace", "<p class=error>Too long</p>")), "rejected", "Too long"),
        ((303, "/list?failed"), "rejected", "Varattu"),
        ((303, "/login"), "wrong_page", None),
        (form("", "<p class='alert alert-success' role=alert>Tallennettu</p>"), "confirmed", None),
        (form("Lovelace", "<p role=status>Saved.</p>"), "confirmed", None),
        ("<h1>Kiitos</h1>", "unconfirmed", None),
        ((303, "/list"), "unconfirmed", None),
    ],
)
def test_a_version_1_plan_reads_the_answer_to_its_form(site, replay, answer, verdict, seen):
    banner = "<p role=alert class=alert-danger>Your trial ends soon</p>"
    table = "<table><tr><td class=text-danger>Failed<td><button class=btn-danger>Delete</button></table>"
    flash = "<div class='flash error'>Varattu</div>"
    site.pages["/form"] = lambda: answer if site.posts else banner + form()
    site.pages["/list"] = lambda: banner + table + flash * ("/list?failed" in site.visits)
    site.pages["/login"] = LOGIN
    found, result = result_of(replay, site)
    assert (found, result.get("seen"), len(site.posts)) == (verdict, seen, 1), result
    if verdict == "rejected":
        assert (result["acted"], result["resume"]) == (False, ["--from-step", "1"])


ADD = "list.innerHTML += `<li>${field.value}</li>`; field.value = '';"


@pytest.mark.parametrize(
    ("script", "expect", "verdict"),
    [
        (ADD, None, "confirmed"),
        (f"setTimeout(() => {{ {ADD} }}, 2500)", {"text": "{name}"}, "confirmed"),
        (f"{ADD} field.ariaInvalid = true", None, "confirmed"),
        (f"{ADD} toast.className = 'toast-error'; toast.innerText = 'Varattu'", {"text": "{name}"}, "rejected"),
        ("box.remove()", {"closes": True}, "confirmed"),
        ("document.title = 'Valmis'", {"title": "Valmis"}, "confirmed"),
        ("setTimeout(() => this.insertAdjacentHTML('beforeend', '<p>Name is required'), 400)", None, "rejected"),
        ("", None, "unconfirmed"),
    ],
)
def test_a_page_that_answers_by_script(site, replay, script, expect, verdict):
    site.pages["/form"] = scripted(script)
    found, result = result_of(replay, site, expect)
    assert found == verdict, result


@pytest.mark.parametrize(
    ("script", "expect", "reason"),
    [
        ("", {"closes": True}, "rejected"),
        ("field.value = ''", {"text": "{name}"}, "unexpected_outcome"),
        ("box.remove(); history.pushState(0, '', '/else')", {"url": "shop.test/list"}, "unexpected_outcome"),
    ],
)
def test_a_row_is_not_done_without_what_its_plan_expects(site, replay, script, expect, reason):
    site.pages["/form"] = scripted(script)
    _, result = result_of(replay, site, expect, misses=(2, reason))
    assert result["acted"] == (reason == "unexpected_outcome")


def test_a_warning_that_asks_for_confirmation_is_no_rejection(site, replay):
    site.pages["/form"] = """<label>Name <input></label><button onclick=ask.showModal()>Delete</button>
        <dialog id=ask><p class=alert-danger role=alert>This cannot be undone</p>
        <button onclick="note('gone'); ask.close()">Yes, delete</button></dialog>"""
    steps = NAME, ("click", "button", "Delete"), ("click", "button", "Yes, delete", {"expect": {"closes": True}})
    result = replay(site.plan(*steps), {"name": "Ada"}, allow="delete")
    assert (stopped(result), result["rows_unconfirmed"], site.notes) == (None, 0, ["gone"]), result


def test_the_results_of_a_search_are_no_errors(site, replay):
    search = "<form><label>Name <input name=q value='{}'></label></form>"
    results = search.format("Ada") + "<p style=color:red>Payment failed</p><a href=/done>Ada</a>"
    site.pages["/form"] = lambda: results if "/form?q=Ada" in site.visits else search.format("")
    steps = NAME, ("key", "textbox", "Name", {"key": "Enter"}), ("click", "link", "{name}")
    assert stopped(replay(site.plan(*steps), {"name": "Ada"}, allow="submit")) is None
    assert "/done" in site.visits


@pytest.mark.parametrize("pages", [{"/form": (303, "/gate"), "/gate": LOGIN}, {"/form": LOGIN}])
def test_a_login_page_is_named_with_its_cure(site, replay, pages):
    site.pages |= pages
    result = replay(site.plan(NAME), {"name": "Ada"}, misses=(1, "wrong_page"))
    assert "login page" in result["why"]
    assert "--login" in result["why"]
