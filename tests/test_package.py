import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from captures import DAY, NINE
from running import COMMAND, dayfold

ROOT = Path(__file__).parent.parent
FOLDERS = ["events", "projections", "store", "dataflows", "adapters"]


def test_the_wheel_holds_every_source_file_and_runs_the_demo(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in [*ROOT.glob("*.py"), ROOT / "py.typed"]:
        shutil.copy(file, source)
    expected = {f"dayfold/{file.relative_to(source).as_posix()}" for file in source.rglob("*") if file.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((source / "dist").iterdir())) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(tmp_path / "site")
    script = "import dayfold.adapters.cli.main as cli; assert '/site/' in cli.__file__; cli.main()"
    demo = subprocess.run(
        [sys.executable, "-c", script, "demo"], cwd=tmp_path / "site", capture_output=True, check=True
    )
    assert demo.stdout.startswith(b"USER ACTIVITY")


def test_what_the_demo_says_to_try_works(monkeypatch):
    lines = [
        line.split("#")[0].split()
        for line in dayfold("demo").out.split("Try next:")[1].splitlines()
        if line[:2] == "  "
    ]
    monkeypatch.setenv(*lines[0][1].split("="))
    assert len(lines) > 4
    for _, *command in lines[1:]:
        if command == ["ui"]:
            with subprocess.Popen([*COMMAND, "ui", "--no-open", "--port=0"], stdout=subprocess.PIPE) as server:
                address = server.stdout.readline()
                server.terminate()
            assert address.startswith(b"http://")
            continue
        result = dayfold(*(word for word in command if word != "--open"))
        assert (result.status, bool(result.out)) == (0, True), command


def test_a_query_on_an_up_to_date_store_loads_no_heavy_library(capture, cli):
    capture.stay(NINE, 100)
    cli.ok("sync")
    python, *rest = cli.argv("day", DAY)
    imports = subprocess.run([python, "-X", "importtime", *rest], capture_output=True, text=True, check=True).stderr
    loaded = {line.rsplit("|")[-1].strip() for line in imports.splitlines()}
    assert "msgspec" in loaded
    assert not loaded & {"mcp", "sqlalchemy", "structlog", "bytewax", "rich", "tiktoken"}
