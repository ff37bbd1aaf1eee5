"""The weft-files command, which fills, checks and pairs localisation files.

It needs the extra "files". The modules of this package are not a public API.
"""

import sys


def main() -> int:
    try:
        from weft.files import _command
    except ImportError as error:
        print(
            f"weft-files: {error}; with Python 3.11 or later, run: pip install 'weft-mt[files]'",
            file=sys.stderr,
        )
        return 2
    return _command.run(sys.argv[1:])
