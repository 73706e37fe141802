"""LaTeX formulas as Typst equations, by way of pandoc."""

import json
import subprocess
from collections.abc import Iterable

import pypandoc

from riskutils.errors import BuildError

_SEPARATOR = "// next formula"


def translate(formulas: Iterable[str]) -> dict[str, str]:
    """Each formula's Typst source, without the dollar signs. Pandoc runs once for them all."""
    unique = list(dict.fromkeys(formulas))
    document = json.loads(_pandoc("markdown", "json", ""))
    for formula in unique:
        maths = {"t": "Math", "c": [{"t": "DisplayMath"}, formula]}
        document["blocks"] += [
            {"t": "Para", "c": [maths]},
            {"t": "RawBlock", "c": ["typst", _SEPARATOR]},
        ]
    *equations, _ = _pandoc("json", "typst", json.dumps(document)).split(_SEPARATOR)
    return {
        formula: equation.strip()[1:-1].strip()
        for formula, equation in zip(unique, equations, strict=True)
    }


def _pandoc(reader: str, writer: str, text: str) -> str:
    options = ["--from", reader, "--to", writer, "--wrap=none", "--fail-if-warnings"]
    run = subprocess.run(
        [pypandoc.get_pandoc_path(), *options], input=text, capture_output=True, encoding="utf-8"
    )
    if run.returncode:
        raise BuildError(f"a formula cannot be set in the PDF:\n{run.stderr.strip()}")
    return run.stdout
