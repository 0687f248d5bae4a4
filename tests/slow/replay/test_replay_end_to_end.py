"""Recorded on a real desktop, mined, compiled and replayed."""

import json

from desktop import desktop
from running import Cli, dayfold, wait_until

# Suggestions from earlier runs would cover the next field.
FORM = """<title>New pupil</title><form method=post action=/done autocomplete=off>
<p><label for=name>Full name</label> <input id=name name=name>
<p><label for=mail>Email</label> <input id=mail name=mail type=email>
<p><label for=notes>Notes</label> <textarea id=notes name=notes></textarea>
<p><label><input id=bus name=bus type=checkbox> Takes the bus</label>
<p><button id=submit>Submit</button></form>"""
REDESIGNED = """<title>Pupils 2.0</title><nav><a href=/help>Submit</a> <input aria-label=Search></nav>
<form id=f9 method=post action=/done style="display:grid;grid-template-columns:1fr 1fr;margin-top:900px">
<input id=name type=submit value=Submit>
<div><input id=x1 name=bus type=checkbox><label for=x1>Takes  the bus</label></div>
<textarea id=mail name=notes aria-label=Notes></textarea>
<section><span id=x2>Email</span><input id=notes name=mail aria-labelledby=x2></section>
<input id=submit name=name placeholder="Full name"></form>"""
DONE = "<title>Pupil added</title><p style='margin-top:400px'><a id=again href=/form>Add another</a>"
WATCH = (
    "<script>for (const type of ['pointerdown', 'input', 'focusin']) addEventListener(type, () => note(type))</script>"
)


def pupil(name):
    return {"name": name, "mail": f"{name.lower()}@school.test", "notes": f"Likes {name[0]}", "bus": "on"}


def test_a_form_filled_three_times_is_replayed_with_new_values(site, tmp_path):
    site.pages |= {"/form": FORM, "/done": DONE}
    shown = [pupil(name) for name in ("Lovelace", "Hopper", "Noether")]
    with desktop(tmp_path, f"http://{site.host}/form") as desk:
        for each in shown:
            for field in ("name", "mail", "notes"):
                desk.click(f"#{field}")
                wait_until(lambda field=field: desk.element(f"#{field}")["focused"])
                desk.type(each[field])
            for selector in ("#bus", "#submit", "#again"):
                desk.click(selector)
        desk.element("#name")
    assert site.posts == shown

    cli, plan = Cli(desk.capture, tmp_path / "store.sqlite"), tmp_path / "plan.json"
    routine = cli.json("routines")["routines"][0]
    assert routine["occurrences"] == 3
    cli.ok("plan", routine["id"], "-o", plan)
    assert "lovelace" not in plan.read_text().lower()

    def replay(values, *flags):
        slots = {"full_name": values["name"], "email": values["mail"], "notes": values["notes"]}
        site.posts.clear()
        return dayfold("replay", plan, "--headless", *(f"--slot={name}={slots[name]}" for name in slots), *flags)

    refusal = replay(pupil("Curie"))
    assert (refusal.status, "--allow submit" in refusal.err, site.posts) == (2, True, [])

    for page, values in ((FORM, pupil("Curie")), (REDESIGNED, pupil("Meitner"))):
        site.pages["/form"] = page
        result = replay(values, "--allow=submit", "--timeout=60")
        assert (result.status, site.posts) == (0, [values]), result.out + result.err + plan.read_text()

    # The wrong page has every element that the plan names.
    site.pages["/form"] = "<script>history.replaceState(null, '', '/staff')</script>" + FORM + WATCH
    result = replay(pupil("Franklin"), "--allow=submit", "--timeout=2")
    told = json.loads(result.out)
    assert (result.status, told["reason"], told["page"]) == (1, "wrong_page", f"{site.host}/staff")
    assert (told["steps_done"], site.posts, site.notes) == ([], [], [])
