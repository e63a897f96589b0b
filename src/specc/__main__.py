"""`python -m specc`."""

import sys

from specc._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
