"""Find a public name in the `__all__` of the modules of some folders, on first use."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent


def finder(package: str, *folders: str) -> Callable[[str], Any]:
    """Make a module `__getattr__`."""

    def find(name: str) -> Any:
        for folder in folders:
            for path in sorted((ROOT / folder).rglob("*.py")):
                listed = re.search(r"^__all__ = \[(.*?)\]", path.read_text(), re.M | re.S)
                if listed and f'"{name}"' in listed[1]:
                    parts = path.relative_to(ROOT.parent).with_suffix("").parts
                    return getattr(import_module(".".join(parts).removesuffix(".__init__")), name)
        if package == "newmarkkit" and (ROOT / name).is_dir() and not name.startswith("_"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
