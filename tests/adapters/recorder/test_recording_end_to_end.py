"""Real Chromium on a real X server, driven by xdotool."""

import json

from desktop import desktop, serve, zone_at_noon
from running import Cli, require_tool, tool_json, wait_until

ORDER = """<!doctype html><title>New order</title>
<form action="/done" method="get">
<p><label id="who" for="customer">Customer</label> <input id="customer">
<p><input id="note" placeholder="Note">
<p><label>Passphrase <input id="secret" type="password"></label>
<p><label><input type="checkbox"> <span id="gift">Gift wrap</span></label>
<p><label><input type="radio" id="post"> By post</label>
<div contenteditable aria-label="Card"><p><a id="inner" href="/x">drafted words</a></div>
<p><button id="send" name="access_token" value="hunter2hunter2"><b>Place order</b></button>
</form>"""
PAGES = {
    "/": ORDER,
    # The control under the pointer is another one as soon as the page has changed.
    "/done": """<!doctype html><title>Order placed</title>
        <a id="docs" href="#" onclick="this.href = `//docs.test:${location.port}/docs`"><i>Read the manual</i></a>""",
    "/docs": "<!doctype html><title>Manual</title><button id=top>Back to top</button>",
    "/bank": "<!doctype html><title>Zebra savings</title><input id=sum aria-label='Zebra amount'>",
    "/private": "<!doctype html><title>Quokka surprise</title><button autofocus>Quokka gift</button>",
}


def test_an_agent_sees_apps_sites_clicks_and_keys_while_recording_goes_on(tmp_path):
    with serve(PAGES) as site, desktop(tmp_path, site.replace("127.0.0.1", "shop.test")) as desk:
        desk.click("#who")
        desk.type("Ada Lovelace")
        desk.key("ctrl+a", "ctrl+c", "Tab", "ctrl+v")
        desk.type("xyzzy")
        desk.click("#secret")
        desk.type("plugh42", secret=True)
        for selector in ("#gift", "#post", "#inner", "#send", "#docs", "#top"):
            desk.click(selector)

        async def talk(client):
            async def frames():
                return (await tool_json(client, "get_activity", hours=1, min_minutes=0))["frames"]

            before = await frames()
            steps = [
                step for frame in before for step in (await tool_json(client, "get_steps", frame=frame["uid"]))["steps"]
            ]
            desk.spawn(require_tool("xmessage"), "-title", "Reminder", "Tea")
            desk.wait_for_view("Reminder")
            desk.type("abc")
            return before, steps, await frames()

        # No merging of short visits, which would depend on this machine's speed.
        (tmp_path / "config.toml").write_text("flicker_s = 0")
        cli = Cli(desk.capture, tmp_path / "store.sqlite")
        before, steps, after = cli.with_mcp(talk, f"--config={tmp_path / 'config.toml'}", f"--tz={zone_at_noon()}")

        assert desk.dayfold("record", "--status").returncode == 0
        assert [(frame["app"], frame["site"], frame.get("input")) for frame in before if "site" in frame] == [
            ("Chromium", "shop.test", {"keys": 20, "clicks": 7, "copies": 1, "pastes": 1}),
            ("Chromium", "docs.test", {"clicks": 1}),
        ]
        told = [(step["op"], step.get("role"), step.get("target"), step.get("chars")) for step in steps]
        assert [step for step in told if step[0] in ("click", "type")] == [
            ("click", "TextField", "Customer", None),
            ("type", "TextField", "Customer", 12),
            ("type", "TextField", "Note", 5),
            ("click", "SecureTextField", "Passphrase", None),
            ("type", "SecureTextField", "Passphrase", 1),
            ("click", "CheckBox", "Gift wrap", None),
            ("click", "RadioButton", "By post", None),
            ("click", "TextArea", "Card", None),
            ("click", "Button", "Place order", None),
            ("click", "Link", "Read the manual", None),
            ("click", "Button", "Back to top", None),
        ]
        assert (after[-1]["app"], after[-1]["windows"], after[-1]["input"]) == ("Xmessage", ["Reminder"], {"keys": 3})
        nearest = "SELECT window_name FROM frames JOIN ui_events USING (timestamp) WHERE element_name = 'Place order'"
        assert desk.rows(nearest) == [("New order - Chromium",)]
        written = desk.everything_written()
        assert b"place order" in written
        assert [word for word in (b"lovelace", b"xyzzy", b"plugh", b"drafted", b"hunter2") if word in written] == []
        assert {path.stat().st_mode & 0o777 for path in desk.folder.glob("recorded.sqlite*")} == {0o600}


def test_the_opt_in_keeps_text_but_no_password_excluded_site_or_private_window(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('include_text = true\n[exclude]\nsites = ["bank.test"]')
    with serve(PAGES) as site, desktop(tmp_path, site, record=[f"--config={config}"]) as desk:

        def newest_app():
            return desk.rows("SELECT app_name FROM frames ORDER BY id DESC")[0][0]

        desk.click("#customer")
        desk.type("Ada, 36")
        desk.click("#secret")
        desk.type("plugh42", secret=True)
        desk.key("ctrl+l")
        desk.type("half.test/typed")
        desk.key("Escape", "Escape")

        desk.browse(site.replace("127.0.0.1", "www.bank.test") + "/bank", "--new-window")
        desk.point_at("#sum")
        wait_until(lambda: newest_app() == "(excluded)")
        wait_until(lambda: desk.xdotool("click", 1) or desk.element("#sum")["focused"])
        desk.xdotool("type", "zebra")
        wait_until(lambda: desk.element("#sum")["value"] == "zebra")

        desk.browse(f"{site}/docs", "--new-window")
        desk.wait_for_view("Manual")
        desk.browse(f"{site}/private", "--incognito")
        wait_until(lambda: "Quokka" in desk.run("xdotool", "getactivewindow", "getwindowname").stdout)
        wait_until(lambda: newest_app() == "(excluded)")
        desk.xdotool("type", "quokka")
        assert desk.dayfold("record", "--stop").stdout == "Stopped recording.\n"

        typed = desk.rows("SELECT text_length, text_content FROM ui_events WHERE event_type = 'text'")
        assert "".join(text or "" for _, text in typed).startswith("Ada, 36")
        assert sum(length for length, _ in typed) == 7 + 1 + 15
        assert desk.rows("SELECT count(*) FROM ui_events WHERE event_type = 'click'") == [(2,)]
        assert desk.rows("SELECT * FROM frames WHERE browser_url LIKE '%half%'") == []
        written = desk.everything_written()
        assert [word for word in (b"plugh", b"zebra", b"bank", b"quokka", b"private") if word in written] == []
        document = json.loads(desk.dayfold("today", "--min-minutes=0", "-f", "json", f"--tz={zone_at_noon()}").stdout)
        assert {frame["app"] for frame in document["frames"]} - {"Desktop"} == {"Chromium"}
