"""``python -m riskutils``."""

import sys

from riskutils.cli import main

sys.exit(main())
