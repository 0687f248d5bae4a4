"""Each name and signature that the Mac's recorder uses, against the metadata in pyobjc's own macOS wheels."""

import ast
import re
import sys
import zipfile
from pathlib import Path
from unittest.mock import MagicMock, patch

import pytest
from web_apps import installed, run

import dayfold.adapters.recorder.macos as macos

WHEELS = ["pyobjc-core", "pyobjc-framework-Quartz", "pyobjc-framework-ApplicationServices"]
PACKAGES = {"_quartz": "Quartz/CoreGraphics", "_services": "HIServices", "_objc": "objc"}
SOURCES = {path.stem: path.read_text() for path in Path(macos.__file__).parent.glob("*.py")}
# What the code takes each function to return, and then to be given.
SIGNATURES = {
    "AXIsProcessTrustedWithOptions": "Z ^{__CFDictionary=}",
    "AXUIElementCopyAttributeValue": "i ^{__AXUIElement=} ^{__CFString=} ^@",
    "AXUIElementCreateApplication": "^{__AXUIElement=} i",
    "AXUIElementCreateSystemWide": "^{__AXUIElement=}",
    "AXUIElementSetMessagingTimeout": "i ^{__AXUIElement=} f",
    "CGDisplayIsAsleep": "I I",
    "CGEventSourceCounterForEventType": "I i I",
    "CGEventSourceSecondsSinceLastEventType": "d i I",
    "CGMainDisplayID": "I",
    "CGSessionCopyCurrentDictionary": "^{__CFDictionary=}",
    "CGWindowListCopyWindowInfo": "^{__CFArray=} I I",
}


def download(folder):
    platforms = [f"--platform=macosx_{version}_universal2" for version in ("10_9", "11_0")]
    flags = ["--quiet", "--no-deps", "--only-binary=:all:", "--python-version=3.11", *platforms, f"--dest={folder}"]
    run(sys.executable, "-m", "pip", "download", *flags, *WHEELS)
    for wheel in folder.glob("*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder, [name for name in archive.namelist() if name.endswith(".py")])


@pytest.fixture(scope="module")
def wheels():
    return installed(" ".join(WHEELS), download)


@pytest.fixture(scope="module", params=["arm64", "x86_64"])
def offered(request, wheels):
    """By package, each name with its value, or a function's signature."""
    found = {}
    for alias, package in PACKAGES.items():
        start = (wheels / package / "__init__.py").read_text()
        names = dict.fromkeys(re.findall(r"(?m)^(?:class (\w+))", start) + re.findall(r"\b(k[A-Z]\w+)", start))
        if (path := wheels / package / "_metadata.py").exists():
            with patch.dict(sys.modules, objc=MagicMock(arch=request.param)):
                exec(path.read_text(), table := {})
            listed = (table["constants"] + table["enums"]).split("$")
            names |= dict(each.partition("@")[::2] for each in listed) | table["misc"] | table["functions"]
        found[alias] = names
    return found


def uses():
    """Each as the module's alias, the name, and how many arguments it is called with, or None."""
    nodes = list(ast.walk(ast.parse(SOURCES["system"])))
    counts = {id(node.func): len(node.args) for node in nodes if isinstance(node, ast.Call)}
    return [
        (node.value.id, node.attr, counts.get(id(node)))
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in PACKAGES
    ]


def test_every_name_is_one_that_pyobjc_offers(offered):
    assert len(uses()) > 25
    assert [name for alias, name, _ in uses() if name not in offered[alias]] == []
    assert [name for name, text in SOURCES.items() if re.search(r"Quartz|HIServices", text)] == ["system"]


def test_every_call_fits_its_signature(offered):
    calls = [(offered[alias][name], name, count) for alias, name, count in uses() if count is not None]
    calls = [call for call in calls if call[1] != "autorelease_pool"]
    assert {name for _, name, _ in calls} == set(SIGNATURES)
    for (signature, *_), name, count in calls:
        # A boolean_t has a sign on one processor only.
        assert signature.decode().replace("i", "I") == SIGNATURES[name].replace(" ", "").replace("i", "I"), name
        assert count == SIGNATURES[name].count(" "), name
    # Only then is it given as None, and returned beside the error.
    assert offered["_services"]["AXUIElementCopyAttributeValue"][2]["arguments"][2]["type_modifier"] == "o"


def test_the_attributes_roles_and_errors_are_the_systems(offered):
    services = offered["_services"]
    spelled = set(re.findall(r'"(AX\w+)"', SOURCES["windows"]))
    # WebKit defines this role, and Firefox follows it.
    assert spelled - {each for each in services.values() if isinstance(each, str)} == {"AXWebArea"}
    errors = ", ".join(services[name] for name in ("kAXErrorAPIDisabled", "kAXErrorCannotComplete"))
    assert f"NO_PERMISSION, NO_ANSWER = {errors}" in SOURCES["windows"]
