import sys

from phayang.cli import main

sys.exit(main())
