"""Where the tests look for the checkout and for data that cannot live in it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

# Names a temporary folder that all the workers of one test run share.
RUN_FOLDER_VARIABLE = "RISKUTILS_TEST_RUN"
