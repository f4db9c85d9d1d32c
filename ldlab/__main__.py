"""`python -m ldlab` is the command `ldlab`."""

import sys

from ldlab.cli import main

sys.exit(main())
