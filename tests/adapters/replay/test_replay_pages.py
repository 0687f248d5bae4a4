"""The runner against real pages. One browser serves them all, which the command line could not offer."""

import json
import threading

import pytest
from local_site import stopped

NAME, SEND = ("type", "textbox", "Name", "name"), ("click", "button", "Send")
GO = ("click", "button", "Go")
FIELD = "<label>Name <input name=name></label>"


def form(inner):
    return f"<form method=post action=/done>{inner}<button>Send</button></form>"


def test_every_kind_of_control_under_each_platforms_role_names(site, replay):
    site.pages["/form"] = form("""
        <label for=a>  Pre\u0301nom\u00a0 usuel\u200e</label><input id=a name=first value=old>
        <textarea name=notes placeholder=Notes></textarea> <input type=password name=pin aria-label=PIN>
        <div contenteditable aria-label=Card oninput="card.value = innerText">old</div>
        <input type=hidden name=card id=card>
        <label>Born <input type=date name=born></label> <label>Age <input type=number name=age></label>
        <label>From <select name=from><option>Peru<option value=fr>France</select></label>
        <label>To <select name=to><option>Peru<option value=fr>France</select></label>
        <label>Size <select name=size><option>S<option>L</select></label>
        <label><input type=checkbox name=gift style="display:block;width:0;height:0;margin:0"> Gift</label>
        <label><input type=checkbox name=news checked> News</label>
        <label><input type=radio name=by value=air checked> Air</label>
        <label><input type=radio name=by value=sea> Sea</label>
        <details><summary>More</summary><input name=more title="Anything else"></details>
        <div onclick="note('box')">Plain box</div>""")
    plan = site.plan(
        ("click", "AXTextField", "Prénom usuel"),
        ("paste", "AXTextField", "Prénom usuel", "first"),
        ("type", "AXTextArea", "Notes", "notes"),
        ("type", "password text", "PIN", "pin"),
        ("type", "AXTextArea", "Card", "card"),
        ("type", "Edit", "Born", "born"),
        ("type", "entry", "Age", "age"),
        ("click", "AXPopUpButton", "To"),
        ("click", "AXMenuItem", "{country}"),
        ("type", "combo box", "Size", "size"),
        ("click", "AXCheckBox", "Gift"),
        ("type", "CheckBox", "News", "news"),
        ("click", "radio button", "Sea"),
        ("click", "push button", "More"),
        ("type", "", "Anything else", "more"),
        ("click", "AXGroup", "Plain box"),
        SEND,
        slots=["country"],
    )
    text = {"first": "\"><b>'{pin} Zoë", "notes": "a\nb", "pin": "007", "card": "Hi you", "born": "1815-12-10"}
    text |= {"age": "36", "size": "L", "more": "no"}
    result = replay(plan, text | {"country": "France", "news": "No"}, allow="send")
    assert stopped(result) is None, result
    assert site.posts == [text | {"notes": "a\r\nb", "from": "Peru", "to": "fr", "gift": "on", "by": "sea"}]
    assert site.notes == ["box"]


def test_a_date_as_the_recorder_names_it_by_its_parts(site, replay):
    site.pages["/form"] = form("<input type=date name=born aria-label=Born><input type=month name=due aria-label=Due>")
    parts = [("type", "AXTextField", f"{part} Born", part.lower()) for part in ("Month", "Day", "Year")]
    plan = site.plan(("click", "", "/"), *parts, ("type", "AXTextField", "Year Due", "due"), SEND)
    result = replay(plan, {"month": "12", "day": "9", "year": "1906", "due": "2027-03"}, allow="send")
    assert (stopped(result), site.posts) == (None, [{"born": "1906-12-09", "due": "2027-03"}]), result


def test_a_submit_that_gets_no_answer_ends_the_run_and_is_not_offered_again(site, replay):
    release = threading.Event()
    site.pages["/form"] = "<button onclick=\"fetch('/slow', {method: 'POST'})\">Send</button>"
    site.pages["/slow"] = lambda: release.wait(120) and ""
    try:
        result = replay(site.plan(SEND), allow="send", misses=(1, "no_answer"))
    finally:
        release.set()
    assert (result["acted"], result["resume"]) == (True, None)


def test_frames_shadow_roots_late_content_and_new_tabs(site, replay):
    site.pages["/form"] = """<iframe src=/inner></iframe><iframe src=/inner hidden></iframe><div id=host></div>
        <iframe loading=lazy src=/inner style="margin-top:30000px;display:block"></iframe>
        <button hidden>Go</button><button style="visibility:hidden">Go</button><button aria-hidden=true>Go</button>
        <button style="position:absolute;left:-9999px">Go</button><button>Go on</button>
        <script>function later() { setTimeout(() => {
          const root = host.attachShadow({mode: "open"});
          root.innerHTML = `<button disabled onclick="note('shadow')">Go</button><a href=/next target=_blank>Next</a>`;
          setTimeout(() => root.firstChild.disabled = false, 200);
        }, 200) }</script>"""
    site.pages["/inner"] = "<input aria-label=Name oninput='note(value); parent.later()'>"
    site.pages["/next"] = "<button onclick=\"note('tab'); window.close()\">Go</button>"
    plan = site.plan(NAME, GO, ("click", "link", "Next"), (*GO, {"url": "/next"}), GO)
    result = replay(plan, {"name": "Ada"})
    assert (stopped(result), site.notes) == (None, ["Ada", "shadow", "tab", "shadow"]), result


def test_a_frame_of_another_host_needs_a_guard_that_names_it(site, replay):
    site.pages["/form"] = f"<iframe src=http://{site.other_host}/inner></iframe>"
    site.pages["/inner"] = "<input aria-label=Name oninput=note(value)>"
    replay(site.plan(NAME), {"name": "Ada"}, misses=(1, "wrong_page"))
    assert site.notes == []
    result = replay(site.plan((*NAME, {"url": f"{site.other_host}/inner"})), {"name": "Ada"})
    assert (stopped(result), site.notes) == (None, ["Ada"]), result


@pytest.mark.parametrize(
    ("page", "reason"),
    [
        ("<button onclick=note(1)>Go</button><button onclick=note(2)>Go</button>", "ambiguous"),
        ("<a href=# onclick=note(1)>Go</a><button onclick=note(2)>Go!</button>", "not_found"),
        ("<button onclick=note(1)>Go</button><div style='position:fixed;inset:0' onclick=note(2)></div>", "not_ready"),
        ("<button onclick=note(1) onmouseover=\"history.pushState(0, '', '/other')\">Go</button>", "wrong_page"),
        ("<button onclick=note(1) onmouseover=\"innerText = 'Delete'\">Go</button>", "not_found"),
    ],
)
def test_a_guard_that_fails_even_during_the_wait_prevents_the_click(site, replay, page, reason):
    site.pages["/form"] = page
    result = replay(site.plan(GO, GO), misses=(1, reason))
    assert (site.notes, result["acted"], [step["step"] for step in result["steps_left"]]) == ([], False, [1, 2])


def test_a_slot_in_a_name_is_only_text(site, replay):
    odd = '.*"] >> css=button'
    site.pages["/form"] = (
        '<button onclick=note(1)>Row 1</button><button onclick=note(2)>Row .*"] >> css=button</button>'
    )
    assert stopped(replay(site.plan(("click", "button", "Row {n}"), slots=["n"]), {"n": odd})) is None
    assert site.notes == ["2"]


@pytest.mark.parametrize(
    "control",
    [
        "<button>Go</button>",
        "<input type=image alt=Go width=40 height=40>",
        "<button type=button onclick=form.submit()>Go</button>",
        "<button type=button onclick=form.requestSubmit()>Go</button>",
    ],
)
def test_a_control_that_really_submits_needs_permission_whatever_its_name(site, replay, control):
    site.pages["/form"] = f"<form method=post action=/done>{FIELD}{control}</form>"
    result = replay(site.plan(NAME, GO), {"name": "Ada"})
    assert (stopped(result), result["acted"], site.posts) == ((2, "not_allowed"), False, [])


def test_a_list_that_submits_on_change_does_so_only_with_permission(site, replay):
    site.pages["/form"] = form("<select name=n aria-label=Name onchange=form.submit()><option>A<option>B</select>")
    plan = site.plan(("type", "combobox", "Name", "name"))
    assert (stopped(replay(plan, {"name": "B"})), site.posts) == ((1, "not_allowed"), [])
    assert (stopped(replay(plan, {"name": "B"}, allow="submit")), site.posts) == (None, [{"n": "B"}])


def test_enter_submits_the_field_before_it(site, replay):
    site.pages["/form"] = form(FIELD)
    plan = site.plan(NAME, ("key", "", "", {"not_replayable": "unknown key"}))
    assert stopped(replay(plan, {"name": "Ada"}, allow="submit", enter=frozenset({2}))) is None
    assert site.posts == [{"name": "Ada"}]


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("<input aria-label=Name maxlength=3>", "Lovelace", "value_mismatch"),
        ("<input aria-label=Name>", "Love\nlace", "bad_value"),
        ("<input aria-label=Name type=date>", "10/12/1815", "bad_value"),
        ("<input aria-label=Name readonly>", "Lovelace", "not_ready"),
    ],
)
def test_a_value_that_the_field_does_not_hold_is_never_sent_or_shown(site, replay, field, value, reason):
    site.pages["/form"] = form(field)
    result = replay(site.plan(NAME, SEND), {"name": value}, allow="send", misses=(1, reason))
    assert site.posts == []
    assert value[:4] not in json.dumps(result)


def test_a_field_that_the_page_empties_later_stops_the_submit(site, replay):
    site.pages["/form"] = form(FIELD + "<input aria-label=City oninput='form.elements[0].value = \"\"'>")
    plan = site.plan(NAME, ("type", "textbox", "City", "city"), SEND)
    result = replay(plan, {"name": "Ada", "city": "Rome"}, allow="send", attached=True)
    assert (stopped(result), result["resume"][:2], site.posts) == ((3, "value_mismatch"), ["--from-step", "1"], [])


def test_a_form_that_the_browser_refuses_is_not_called_done(site, replay):
    site.pages["/form"] = form(FIELD + "<label>City <input required></label>")
    result = replay(site.plan(NAME, SEND), {"name": "Ada"}, allow="send")
    assert (stopped(result), result["seen"], result["acted"]) == ((2, "invalid_form"), "City", False)


def test_a_submit_that_the_server_refuses_is_not_offered_again(site, replay):
    site.pages |= {"/form": form(FIELD), "/done": 500}
    result = replay(site.plan(NAME, SEND), {"name": "Ada"}, allow="send")
    assert (stopped(result), result["acted"], result["resume"]) == ((2, "server_error"), True, None)


def test_a_confirm_dialog_is_accepted_only_with_permission(site, replay):
    site.pages["/form"] = (
        f"<form method=post action=/done onsubmit='return confirm(`To ${{this[0].value}}?`)'>{FIELD}<button>Send"
    )
    plan = site.plan(NAME, SEND)
    result = replay(plan, {"name": "Ada"}, allow="send")
    assert (stopped(result), result["seen"], result["acted"], site.posts) == ((2, "dialog"), "To {name}?", False, [])
    result = replay(plan, {"name": "Ada"}, allow="send dialog")
    assert (result["dialogs_accepted"], site.posts) == ([{"type": "confirm", "text": "To {name}?"}], [{"name": "Ada"}])


def test_optional_steps_run_when_asked_for_or_given_their_slot(site, replay):
    site.pages["/form"] = form(FIELD + "<label><input type=checkbox name=gift> Gift</label>")
    plan = site.plan((*NAME, {"optional": True}), ("click", "checkbox", "Gift", {"optional": True}), SEND)
    assert replay(plan, {"name": "Ada"}, allow="send")["skipped"] == [{"step": 2, "why": "optional"}]
    assert replay(plan, allow="send", include=frozenset({2}))["steps_done"] == [2, 3]
    assert site.posts == [{"name": "Ada"}, {"gift": "on"}]


def test_a_query_that_could_submit_again_is_not_offered_for_resuming(site, replay):
    site.pages["/form"] = f"<form action=/done>{FIELD}<button>Send</button></form>"
    plan = site.plan(NAME, SEND, (*GO, {"url": "/done"}))
    result = replay(plan, {"name": "Lovelace"}, allow="send", misses=(3, "not_found"))
    assert (result["resume"], result["page"]) == (["--from-step", "3"], f"{site.host}/done")


def test_values_whose_submit_was_skipped_are_not_called_done(site, replay):
    site.pages["/form"] = form(FIELD)
    plan = site.plan(NAME, ("key", "", "", {"not_replayable": "unknown key"}))
    result = replay(plan, {"name": "Ada"}, skip=frozenset({2}))
    assert (stopped(result), site.posts) == ((1, "not_submitted"), [])
    assert "step 2 (key after 'Name') was left out" in result["why"]
