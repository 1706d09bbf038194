"""Which modules are installed libraries, and where a user's other packages lie."""

import sys
import sysconfig
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from bdris_wpt.project import PACKAGE


def is_installed(file: Path) -> bool:
    """Return whether a file belongs to Python, to this package, or to a package that is installed and not editable."""
    is_in_site_packages = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return is_in_site_packages or any(file.is_relative_to(folder) for folder in _library_folders(tuple(sys.path)))


@cache
def _library_folders(import_path: tuple[str, ...]) -> list[Path]:
    """`pip install --target` leaves a `.dist-info` beside its packages, which an editable install does not."""
    targets = [Path(folder) for folder in import_path if folder and any(Path(folder).glob("*.dist-info"))]
    return [folder.resolve() for folder in (PACKAGE, Path(sysconfig.get_path("stdlib")), *targets)]


def folder_of_own_package(module: str) -> Path | None:
    """Return the folder from which Python would import a module of the user's, as from an editable install.

    None stands for an installed module, or one that is not found. Nothing is imported.
    """
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names or package in ("", "__main__", PACKAGE.name):
        return None
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return None
    places = [*(spec.submodule_search_locations or filter(None, [spec.origin]))] if spec else []
    if not places or is_installed(place := Path(places[0]).resolve()):
        return None
    return place.parent
