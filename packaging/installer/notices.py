"""Gathers the licence notices of everything in the frozen program, from the files that went into it."""

import json
import os
import platform
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from installer.contents import is_from_the_system
from installer.product import HERE, ROOT, VERSION, output_of

_LICENCES = HERE / "licences"
_NOTICE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice)(?!.*\.(pyc?|pyi|json)$)", re.IGNORECASE)


def notices(rows: Iterable[tuple[str, str | None, str]]) -> str:
    """`rows` are those of PyInstaller's tables. Exits if a package has no notice, so that none is left out."""
    files = {(name, source) for name, source, _ in rows if source}
    sources = {os.path.normcase(os.path.realpath(source)) for _, source in files}
    bundled = [package for package in distributions() if package.name != "arraysmith" and _owns_any(package, sources)]
    packages = {package.name.lower(): package for package in (*bundled, distribution("pyinstaller"))}
    sections = {
        f"Arraysmith {VERSION}": _read(ROOT / "LICENSE"),
        f"Python {platform.python_version()}": _python_notice(),
        **{f"{package.name} {package.version}": _package_notice(package) for _, package in sorted(packages.items())},
        **dict(_system_notices(source for name, source in files if is_from_the_system(name, source))),
        **{f"Licence text: {path.stem}": _read(path) for path in sorted(_LICENCES.glob("*.txt"))},
    }
    index = "\n".join(f"  {title}" for title in sections)
    body = "".join(f"\n\n{'=' * 79}\n{title}\n{'=' * 79}\n\n{text}" for title, text in sections.items())
    return f"This program contains the following. Their notices come after this list.\n\n{index}{body}\n"


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace").strip()


def _files(package: Distribution) -> list[Path]:
    return [Path(str(file.locate())) for file in package.files or ()]


def _owns_any(package: Distribution, sources: set[str]) -> bool:
    return any(os.path.normcase(os.path.realpath(path)) in sources for path in _files(package))


def _python_notice() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder) / "LICENSE.txt").is_file():
            return f"{_read(path)}\n\n{_read(_LICENCES / 'remarks' / 'python.txt')}"
    raise SystemExit("This Python has no LICENSE.txt, so its notice cannot be included.")


def _package_notice(package: Distribution) -> str:
    remark = _LICENCES / "remarks" / f"{package.name.lower().replace('_', '-')}.txt"
    files = _files(package)
    texts = [_read(path) for path in (remark, *files) if path.is_file() and (path == remark or _is_notice(path))]
    if not texts:
        raise SystemExit(f"{package.name} ships no licence file. Write its notice in {remark}.")
    addresses = package.metadata.get_all("Project-URL") or package.metadata.get_all("Home-page") or []
    parts = sorted({line for path in files if path.parent.name == "sboms" for line in _components(path)})
    built_from = ["Its bill of materials lists:\n" + "\n".join(parts)] if parts and not remark.exists() else []
    return "\n\n".join(filter(None, ["\n".join(addresses), *dict.fromkeys(texts), *built_from]))


def _is_notice(path: Path) -> bool:
    return bool(_NOTICE_FILE.match(path.name)) or path.parent.name == "licenses"


def _components(path: Path) -> Iterator[str]:
    """The lines of a CycloneDX file, in which a wheel lists the libraries that are compiled into it."""
    for part in json.loads(_read(path)).get("components", ()) if path.suffix == ".json" else ():
        terms = [
            entry.get("expression") or entry["license"].get("id") or entry["license"].get("name", "")
            for entry in part.get("licenses", ())
        ]
        if terms:
            holder = " ".join((part.get("copyright") or part.get("author") or "").split())
            yield f"  {part['name']} {part.get('version', '')}: {', '.join(terms)}. {holder}".rstrip()


def _system_notices(libraries: Iterable[str]) -> Iterator[tuple[str, str]]:
    for library in sorted(Path(source).resolve() for source in libraries):
        if library.name.startswith("libpython"):
            continue
        if not shutil.which("dpkg-query"):
            raise SystemExit(f"The notice of {library} is read from its Debian package. Build on Debian or Ubuntu.")
        package = output_of("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}").partition(":")[0]
        yield package, _read(Path("/usr/share/doc") / package / "copyright")
