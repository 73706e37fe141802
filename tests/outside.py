"""Where the tests look for the checkout and for data that cannot live in it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
