"""Windows: an NSIS installer that installs for one user, and so needs no administrator."""

import os
import re
import shutil
from pathlib import Path, PureWindowsPath

from installer.icons import write_icon
from installer.product import SUMMARY, TEMPLATES, VERSION, call

TOOLS = ("makensis",)
_FOUR_NUMBERS = (*map(int, re.findall(r"\d+", VERSION)[:3]), 0, 0, 0)[:4]


def package(frozen: Path, work: Path, output: Path, quick: bool) -> list[Path]:
    program = frozen / "arraysmith"
    _sign(*program.glob("*.exe"))
    (work / "removal.nsh").write_text(removal_script(program), "utf-8")
    setup = output / f"arraysmith-{VERSION}-windows-x64-setup.exe"
    values = {
        "VERSION": VERSION,
        "VERSION_NUMBERS": ".".join(map(str, _FOUR_NUMBERS)),
        "SUMMARY": SUMMARY,
        "PROGRAM": program,
        "ICON": write_icon(work / "arraysmith.ico"),
        "REMOVAL": work / "removal.nsh",
        "SIZE_KB": sum(path.stat().st_size for path in program.rglob("*")) // 1024,
        "COMPRESSOR": "zlib" if quick else "/SOLID lzma",
        "OUTPUT": setup,
    }
    definitions = [f"-D{name}={value}" for name, value in values.items()]
    call("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *definitions, TEMPLATES / "arraysmith.nsi")
    _sign(setup)
    return [setup]


def removal_script(program: Path) -> str:
    """Names each installed file, so that uninstalling leaves whatever else the user keeps in the folder."""
    lines = []
    for path in sorted(program.rglob("*"), key=lambda path: path.parts, reverse=True):
        name = str(PureWindowsPath(path.relative_to(program))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    return "".join(lines)


def version_resource() -> object:
    """What Explorer shows of a program, and the name under which "Open with" lists it."""
    from PyInstaller.utils.win32 import versioninfo as info

    texts = {"FileDescription": "Arraysmith", "ProductName": "Arraysmith", "ProductVersion": VERSION}
    table = info.StringTable("080904B0", [info.StringStruct(name, text) for name, text in texts.items()])
    return info.VSVersionInfo(
        ffi=info.FixedFileInfo(filevers=_FOUR_NUMBERS, prodvers=_FOUR_NUMBERS),
        kids=[info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [0x0809, 0x04B0])])],
    )


def _sign(*files: Path) -> None:
    if not (certificate := os.environ.get("WINDOWS_CERTIFICATE_FILE")):
        return
    kits = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "Windows Kits"
    tool = shutil.which("signtool") or max(kits.glob("10/bin/*/x64/signtool.exe"), default=None)
    if tool is None:
        raise SystemExit("Signing needs signtool, from the Windows SDK.")
    key = ("/f", certificate, "/p", os.environ.get("WINDOWS_CERTIFICATE_PASSWORD", ""))
    clock = os.environ.get("WINDOWS_TIMESTAMP_URL") or "http://timestamp.digicert.com"
    call(tool, "sign", *key, "/fd", "SHA256", "/tr", clock, "/td", "SHA256", *files)
