"""`python -m zxcut`."""

import sys

from zxcut.cli import main

if __name__ == "__main__":
    sys.exit(main())
