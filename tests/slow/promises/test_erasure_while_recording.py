"""`forget` and a new exclusion, while the real recorder watches real Chromium."""

from desktop import desktop, serve
from running import wait_until

PAGES = {
    "/": "<!doctype html><title>Zebra savings</title><a id=next href=/gift>Zebra loan</a>",
    "/gift": """<!doctype html><title>Quokka gift</title>
        <input id=note aria-label="Quokka note"><a id=next href=/end>On</a>""",
    "/end": "<!doctype html><title>Plain page</title><button id=save>Save</button>",
}


def test_no_byte_stays_in_the_capture_and_the_recorder_goes_on(tmp_path, private_home):
    config = private_home / "dayfold" / "config.toml"
    with serve(PAGES) as site, desktop(tmp_path, site, record=["--include-text"]) as desk:
        for selector in ("#next", "#note"):
            desk.click(selector)
        desk.type("quokka words")
        desk.click("#next")
        desk.wait_for_view("Plain page")
        desk.click("#save")
        wait_until(lambda: all(word in desk.everything_written() for word in (b"zebra loan", b"quokka words")))

        assert desk.dayfold("forget", "--title=zebra").returncode == 0
        config.write_text('[exclude]\ntitles = ["quokka"]')
        assert "erased for good" in desk.dayfold("sync").stdout
        written = desk.everything_written()
        assert (b"zebra" in written, b"quokka" in written, b"plain page" in written) == (False, False, True)

        desk.click("#save")
        assert desk.dayfold("record", "--status").returncode == 0
        assert "Plain page" in desk.dayfold("search", "plain").stdout
