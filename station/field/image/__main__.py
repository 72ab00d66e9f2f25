"""make image BASE=raspios-lite.img"""

import sys
from pathlib import Path

from station.field.image.building import BUNDLE, IMAGE, build
from station.incident.errors import RefusedError


def main(base: str = "") -> None:
    if not Path(base).is_file():
        sys.exit(f"make image: {base or 'BASE'} is no file; give BASE=raspios-lite.img")
    try:
        build(Path.cwd(), Path(base).resolve(), Path("build").resolve())
    except (RefusedError, OSError) as error:
        sys.exit(f"make image: {error}")
    print(f"build/{IMAGE} is for new cards, and build/{BUNDLE} upgrades those in use.")


if __name__ == "__main__":
    main(*sys.argv[1:])
