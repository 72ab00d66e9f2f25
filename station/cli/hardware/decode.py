import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware_bridge.camera.settings import DEFAULT_FORMATS, TRUNCATABLE, Format
from station.incident.tags import TagRules

if TYPE_CHECKING:
    from firmware_bridge.camera.barcodes import Barcode

app = typer.Typer()


@app.command()
def decode(
    images: Annotated[
        list[str], typer.Argument(metavar="IMAGE...", help="JPEG, PNG or WebP photos.")
    ],
    tag_pattern: Annotated[
        list[str] | None,
        typer.Option(metavar="REGEX", help="Print only the tags that match. Can be repeated."),
    ] = None,
    formats: Annotated[
        list[Format] | None,
        typer.Option(
            "--format",
            case_sensitive=False,
            metavar="NAME",
            help=f"Look only for this format: {', '.join(Format)}. Can be repeated. "
            f"By default: {', '.join(DEFAULT_FORMATS)}.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON line per image.")] = False,
) -> None:
    """Read the barcodes in photos, at any angle.

    Example: tagtrail decode tag.jpg --tag-pattern 'WC[0-9]{6}'
    """
    from firmware_bridge.camera.photos import INSTALL_OPENCV, has_opencv, read_photo_files

    rules = TagRules(tag_pattern) if tag_pattern else None
    if not has_opencv():
        _warn(f"blurred, dim or slanted codes may be missed without OpenCV; {INSTALL_OPENCV}")
    if TRUNCATABLE.intersection(formats or ()) and not rules:
        _warn("ITF and Codabar can be read cut short; give their length with --tag-pattern")
    failed = False
    accepts = rules.accepts if rules else None
    results = read_photo_files(map(Path, images), accepts, formats or DEFAULT_FORMATS)
    for image, result in zip(images, results, strict=True):
        barcodes, error = (result, None) if isinstance(result, list) else ([], str(result))
        reads = [_described(barcode, rules) for barcode in barcodes]
        if error:
            failed = True
            _warn(f"{image}: {error}")
        if as_json:
            line = {"file": image, "reads": reads} | ({"error": error} if error else {})
            print(json.dumps(line), flush=True)
        elif not error:
            nothing = "no tag that matches the pattern" if rules else "no barcode found"
            for words in [_in_words(read) for read in reads] or [nothing]:
                print(_harmless(f"{image}: {words}"), flush=True)
    if failed:
        raise typer.Exit(1)


def _described(barcode: "Barcode", rules: TagRules | None) -> dict[str, Any]:
    from firmware_bridge.licence import LicenceError, is_licence, read_licence

    read: dict[str, Any] = {"text": barcode.text, "format": barcode.format}
    if rules:
        read["tag"] = rules.tag_in(barcode.text)
    elif is_licence(barcode.text):
        # Its text holds the address and the licence number.
        read["text"] = "driver's licence"
        try:
            identity = read_licence(barcode.text)
        except LicenceError:
            return read
        born = identity.birth_date and identity.birth_date.isoformat()
        read["licence"] = {"name": identity.name, "birth_date": born, "sex": identity.sex}
    return read


def _in_words(read: dict[str, Any]) -> str:
    details = filter(None, read.get("licence", {}).values())
    return f"{', '.join([read.get('tag', read['text']), *details])} ({read['format']})"


def _harmless(text: str) -> str:
    """A barcode can hold line breaks and terminal escapes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _warn(message: str) -> None:
    print(_harmless(f"tagtrail: {message}"), file=sys.stderr)
