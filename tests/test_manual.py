"""The manual leads where it says, and shows only commands, options and routes that exist."""

import re
import shlex

import typer

from station.cli.main import build_app
from station.incident.command.exceptions import KINDS
from tests.support.system import ROOT

INDEX = ROOT / "docs/README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = {page: page.read_text() for page in [*ROOT.glob("*.md"), *MANUAL]}
TAGTRAIL = typer.main.get_command(build_app())
BLOCK = re.compile(r"^```.*?^```|^ {4}[^\n]*", re.M | re.S)
STORED = ROOT / "tests/stored"
SOURCE = ["station", "firmware_bridge", "hw_profiles", "simulators", "tests", ".ci"]


def links(page):
    """The file and the anchor of each link and image that stays within the repository."""
    for target in re.findall(r"\]\(([^)]+)\)", PAGES[page]):
        if "://" not in target:
            file, _, anchor = target.partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", PAGES[page]), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code(text):
    """Each line of a block, and each span in backticks."""
    lines = "\n".join(BLOCK.findall(text)).replace("\\\n", " ").splitlines()
    spans = re.findall(r"`([^`]+)`", BLOCK.sub("", text))
    return [" ".join(piece.split()) for piece in lines + spans]


def options(command):
    own = {name for each in command.params for name in each.opts + each.secondary_opts}
    return own | {"--help", "--config"}


def every_option(command):
    return options(command).union(*map(every_option, getattr(command, "commands", {}).values()))


def unknown_words(line):
    words, command = shlex.split(line, comments=True), TAGTRAIL
    while words and hasattr(command, "commands") and re.match(r"\w", words[0]):
        if words[0] not in command.commands:
            return words[:1]
        command = command.commands[words.pop(0)]
    given = [word.partition("=")[0] for word in words if re.match(r"--?[a-z]", word)]
    return [word for word in given if word not in options(command)]


def test_every_link_anchor_and_image_resolves():
    found = [(page, *link) for page in PAGES for link in links(page)]
    assert len(found) > 300
    assert [
        f"{page.name}: {file.name}#{anchor}"
        for page, file, anchor in found
        if not file.exists() or (anchor and anchor not in anchors(file))
    ] == []


def test_every_page_is_in_the_index_and_every_image_on_a_page():
    assert set(MANUAL) - {file for file, _ in links(INDEX)} == {INDEX}
    shown = {file for page in PAGES for file, _ in links(page)}
    assert set((ROOT / "docs/images").iterdir()) - shown == set()


def test_every_page_that_the_source_names_exists():
    files = [*ROOT.iterdir(), *(file for top in SOURCE for file in (ROOT / top).rglob("*"))]
    named = {
        (file.name, name.decode())
        for file in files
        if file.suffix != ".pyc" and file.is_file() and not file.is_relative_to(STORED)
        # After a slash, it is the end of another project's address.
        for name in re.findall(rb"docs/(?<!/docs/)[\w/-]+\.md", file.read_bytes())
    }
    assert len(named) > 15
    assert [(file, name) for file, name in named if not (ROOT / name).exists()] == []


def test_every_command_shown_exists_with_its_options():
    start = re.compile(r"(?:sudo (?:-u \w+ )?)?tagtrail (.*)")
    shown = [
        (page.name, match[1])
        for page, text in PAGES.items()
        for match in map(start.match, code(text))
        if match
    ]
    assert len(shown) > 100
    assert [(page, line, wrong) for page, line in shown if (wrong := unknown_words(line))] == []


def test_a_wrong_command_or_option_would_be_noticed():
    assert unknown_words("incidents shut --data collector") == ["shut"]
    assert unknown_words("incidents close --data collector --reader=x") == ["--reader"]


def test_every_option_named_by_itself_is_some_commands():
    named = {
        (page.name, option)
        for page, text in PAGES.items()
        for piece in code(text)
        if piece.startswith("--")
        for option in re.findall(r"(?<!\S)--[\w-]+", piece)
    }
    known = every_option(TAGTRAIL)
    assert len(named) > 50
    assert [(page, option) for page, option in named if option not in known] == []


def test_the_apis_page_lists_every_route_and_no_other():
    # test_route_table.py holds this table to the server's own routes.
    table = (ROOT / "tests/station/web/route_table.txt").read_text()
    routes = set(re.findall(r"^[A-Z]+ +(/\S*)", table, re.M))
    listed = {"/api/v1/openapi.json"}
    for part in re.split(r"\n(?=## |Under `)", PAGES[ROOT / "docs/developer/api.md"]):
        if under := re.match(r"Under `(.*?)/?`", part):
            rows = "".join(re.findall(r"^\|.*", part, re.M))
            listed |= {under[1], *(f"{under[1]}/{end}" for end in re.findall(r"`(.+?)`", rows))}
    assert listed - routes == {"", "/api/v1"}
    assert {route for route in routes if route.startswith("/api/")} - listed == set()


def test_command_finds_every_exception_under_the_boards_own_words():
    rows = re.findall(r"^\| (.+?) \|", PAGES[ROOT / "docs/command/needs-attention.md"], re.M)
    assert [title for _, title in KINDS.values() if not any(title in row for row in rows)] == []
