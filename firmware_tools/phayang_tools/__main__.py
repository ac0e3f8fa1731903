import sys

from phayang_tools.cli import main

if __name__ == "__main__":  # worker processes import this module too
    sys.exit(main())
