"""``python -m mclib`` is the ``mclib`` command."""

from mclib.cli import main

main()
