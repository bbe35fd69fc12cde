"""The template, styles, scripts and facts as one HTML file."""

import base64
import hashlib
import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from drt_engine._base.version import __version__
from drt_engine._output.pages import render

STYLES = ("page", "map", "trips", "timeline", "tables", "print")
# They become one module, in this order, and so share their top-level names.
SCRIPTS = (
    "dom",
    "facts",
    "selection",
    "hours",
    "headlines",
    "base_map",
    "overview",
    "highlight",
    "map",
    "itinerary",
    "trips",
    "bars",
    "timeline",
    "riders",
    "left_out",
    "main",
)


def document(title: str, facts: Mapping[str, Any]) -> str:
    style = "\n".join([_read("leaflet/leaflet.css"), *(_read(f"styles/{name}.css") for name in STYLES)])
    script = "\n".join(_read(f"scripts/{name}.js") for name in SCRIPTS)
    # Developer tools would ask for the source map, which is not shipped.
    leaflet = _read("leaflet/leaflet.js").partition("//# sourceMappingURL")[0]
    policy = (
        f"default-src 'none'; script-src {_digest(leaflet)} {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return render(
        "report/page.html",
        policy=policy,
        title=title,
        style=style,
        leaflet=leaflet,
        script=script,
        facts=_inert_json(facts),
        licence=_read("leaflet/LICENSE"),
        version=__version__,
    )


def _read(name: str) -> str:
    """With its line ends as a browser will normalise them, or the digests would not match."""
    return files("drt_engine._output.report").joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _inert_json(facts: Mapping[str, Any]) -> str:
    """Without a "<", no text can close the script element or open a comment in it."""
    return json.dumps(facts, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
