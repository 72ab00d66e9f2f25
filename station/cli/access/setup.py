"""tagtrail setup"""

from typing import Annotated

import typer

from station.cli.access.kit_options import USUAL_KIT, KitFolder
from station.cli.options import HttpPort

app = typer.Typer()


@app.command()
def setup(
    folder: KitFolder = USUAL_KIT,
    http_port: HttpPort = None,
    browser: Annotated[
        bool, typer.Option("--browser/--no-browser", help="Open the page, or only print its link.")
    ] = True,
) -> None:
    """Make or change the kit on a page, and save the cards and each machine's file.

    The page is for this computer's own browser, and for whoever has its link.

    Example: tagtrail setup --kit kit
    """
    from station.runtime.setup_page import run_setup

    run_setup(folder, http_port or 0, open_browser=browser)
