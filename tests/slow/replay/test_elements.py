"""Finding elements by their context, and working the controls that scripts draw."""

import pytest
from local_site import stopped


def button(note, name="Edit"):
    return f"<button onclick=\"note('{note}')\">{name}</button>"


TABLE = f"<table><tr><td>Ann Leeds<td>{button('leeds')}<tr><td><b>Ann</b> Lee<td>{button('lee')}</table>"
CARDS = f"<div><div><h2>Bo</h2><p>{button('bo')}</div><div><h2>Ann Lee</h2><p>{button('lee')}</div></div>"


@pytest.mark.parametrize(
    ("page", "step"),
    [
        (TABLE, ("click", "button", "Edit", {"context": {"row": "{who}"}})),
        (CARDS, ("click", "button", "Edit", {"context": {"row": "{who}"}})),
        (
            "<ul><li><input type=checkbox onclick=note(1)>Bo<li><input type=checkbox onclick=note('lee')>Ann Lee</ul>",
            ("click", "checkbox", "", {"context": {"row": "{who}"}}),
        ),
        (
            f"<fieldset><legend>Home</legend>{button(1)}</fieldset><fieldset><legend>Work</legend>{button('lee')}",
            ("click", "button", "Edit", {"context": {"group": "WORK"}}),
        ),
        (
            f"{button(1)}<div role=dialog aria-label=Card>{button('lee')}</div>",
            ("click", "button", "Edit", {"context": {"dialog": "Card"}}),
        ),
        (
            "<div><b>Town</b><div><input onclick=note(1)></div><b>Name *</b><div><input onclick=note('lee')></div>",
            ("click", "textbox", "", {"context": {"beside": "Name"}}),
        ),
        (button("lee", "Edit:") + button(1, "Edit all"), ("click", "button", "EDIT")),
        (button(1, "EDIT") + button("lee"), ("click", "button", "Edit")),
        ("<p ondblclick=note('lee')>Ann Lee<p ondblclick=note(1)>Bo", ("double_click", "", "{who}")),
        ("<body onkeydown=\"event.ctrlKey && event.key == 's' && note('lee')\">", ("key", "", "", {"key": "Meta+S"})),
    ],
)
def test_the_one_element_that_fits_is_used(site, replay, page, step):
    site.pages["/form"] = page
    result = replay(site.plan(step, slots=["who"]), {"who": "Ann Lee"}, allow="submit")
    assert (stopped(result), site.notes) == (None, ["lee"]), result


@pytest.mark.parametrize(
    ("page", "name", "context", "reason"),
    [
        (f"<table><tr><td>Ann Leeds<td>{button(1)}</table>", "Edit", {"row": "Ann Lee"}, "not_found"),
        (TABLE + TABLE, "Edit", {"row": "Ann Lee"}, "ambiguous"),
        (button(1) + button(2, "edit"), "EDIT", {}, "ambiguous"),
        (button(1) + button(2), "Edit", {"group": "Work"}, "ambiguous"),
        (f"<p>Town {button(1, '')}", "", {"beside": "Name"}, "not_found"),
    ],
)
def test_no_other_element_is_taken_in_its_place(site, replay, page, name, context, reason):
    site.pages["/form"] = page
    replay(site.plan(("click", "button", name, {"context": context})), allow="submit", misses=(1, reason))
    assert site.notes == []


def test_a_link_is_known_by_where_it_leads_with_or_without_context(site, replay):
    site.pages |= {"/form": "<a href=/teams/add>Add</a> <a href=/people/add>Add</a>", "/people/add": button(1)}
    by_context = site.plan(("click", "link", "Add", {"context": {"link": f"{site.host}/people/add"}}))
    by_next_step = site.plan(("click", "link", "Add"), ("click", "button", "Edit", {"url": "/people/add"}))
    assert [stopped(replay(plan)) for plan in (by_context, by_next_step)] == [None, None]
    assert [each for each in site.visits if "add" in each] == ["/people/add"] * 2


SUGGESTIONS = """<p>Lyon</p><div><input role=combobox aria-label=City id=city oninput="setTimeout(suggest, 100)">
<ul id=list></ul></div><script>function suggest() {
  const fitting = ["Lyon", "Lyons", "Delete all"].filter(each => city.value && each.startsWith(city.value));
  const item = `<li %s onclick="note(city.value = innerText); list.innerHTML = ''">`;
  list.innerHTML = fitting.map(each => item + each).join("");
}</script>"""


@pytest.mark.parametrize("role", ["role=option", ""])
def test_a_suggestion_is_searched_for_and_picked(site, replay, role):
    site.pages["/form"] = SUGGESTIONS % role
    result = replay(site.plan(("choose", "combobox", "City", "city")), {"city": "Lyon"})
    assert (stopped(result), site.notes) == (None, ["Lyon"]), result


def test_a_suggestion_must_exist_and_be_allowed(site, replay):
    site.pages["/form"] = SUGGESTIONS % "role=option"
    plan = site.plan(("choose", "combobox", "City", "city"))
    replay(plan, {"city": "Ly"}, misses=(1, "bad_value"))
    assert (stopped(replay(plan, {"city": "Delete all"})), site.notes) == ((1, "not_allowed"), [])


@pytest.mark.parametrize(
    "control",
    ["<label>Photo <input type=file %s></label>", "<input type=file hidden id=f %s><button onclick=f.click()>Photo"],
)
def test_a_file_is_uploaded(site, replay, tmp_path, control):
    site.pages["/form"] = control % "onchange=note(files[0].name)"
    (tmp_path / "me.png").write_text("picture")
    plan = site.plan(("upload", "button", "Photo", "photo"))
    result = replay(plan, {"photo": "me.png"}, allow="upload", folder=tmp_path)
    assert (stopped(result), site.notes) == (None, ["me.png"]), result


def test_a_calendar_that_covers_the_next_field_is_tabbed_away(site, replay):
    site.pages["/form"] = """<input aria-label=Day onfocus="cover.hidden = false" onblur="cover.hidden = true">
        <p><input aria-label=Name oninput=note(value)><div id=cover hidden style="position:fixed;inset:35px 0 0">"""
    plan = site.plan(("type", "textbox", "Day", "day"), ("type", "textbox", "Name", "name"))
    assert (stopped(replay(plan, {"day": "1", "name": "Ada"})), site.notes) == (None, ["Ada"])


def test_enter_after_tab_needs_the_permission_of_the_control_that_it_reaches(site, replay):
    site.pages["/form"] = f"<select aria-label=Size><option>S<option>L</select>{button(1, 'Delete')}"
    keys = [("key", "", "", {"key": key}) for key in ("Tab", "Enter")]
    plan = site.plan(("choose", "combobox", "Size", "size"), *keys)
    assert (stopped(replay(plan, {"size": "L"}, allow="submit")), site.notes) == ((3, "not_allowed"), [])
