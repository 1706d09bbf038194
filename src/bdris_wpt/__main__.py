"""Run the command as `python -m bdris_wpt`."""

from bdris_wpt.cli.main import main

main()
