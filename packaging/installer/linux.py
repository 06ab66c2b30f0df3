"""Linux: a Debian package and a portable archive of the same folder."""

import os
import platform
import re
import shutil
from pathlib import Path

from installer.icons import LOGO, write_icon
from installer.product import SUMMARY, TEMPLATES, VERSION, call, output_of

TOOLS = ("dpkg-deb", "readelf", "strip", "tar")
LARGEST_PACKAGE_BYTES = 250_000_000

# The Debian package of each system library that the bundle may link to.
_PACKAGES = {
    r"ld-linux.*|lib(c|m|dl|rt|pthread|util)": "libc6",
    r"libstdc\+\+": "libstdc++6",
    r"libgcc_s": "libgcc-s1",
    r"libz": "zlib1g",
    r"libzstd": "libzstd1",
    r"liblzma": "liblzma5",
    r"libexpat": "libexpat1",
    r"libuuid": "libuuid1",
    r"libGL": "libgl1",
    r"libEGL": "libegl1",
    r"libX11": "libx11-6",
    r"libX11-xcb": "libx11-xcb1",
    r"libxcb": "libxcb1",
    r"libxcb-xkb": "libxcb-xkb1",
    r"libxcb-sync": "libxcb-sync1",
    r"libxcb-(glx|randr|render|shape|shm|xfixes)": r"libxcb-\g<1>0",
    r"libxkbcommon": "libxkbcommon0",
    r"libxkbcommon-x11": "libxkbcommon-x11-0",
    r"libwayland-(client|cursor)": r"libwayland-\g<1>0",
    r"libwayland-egl": "libwayland-egl1",
    r"libg(lib|thread)-2\.0": "libglib2.0-0t64 | libglib2.0-0",
    r"libdbus-1": "libdbus-1-3",
    r"libfontconfig": "libfontconfig1",
    r"libfreetype": "libfreetype6",
}
_OPENED_AT_RUN_TIME = ("libgl1-mesa-dri", "fonts-dejavu-core")
# strip damages some libraries that auditwheel has patched, so it is kept to those that gain most.
_WORTH_STRIPPING = ("vtkmodules/*.so", "llvmlite/binding/*.so", "typst/*.so", "libpython*", "*/lib-dynload/*.so")
_DESCRIPTION = """\
 Arraysmith is a desktop application and a command line for antenna engineers.
 It solves arrays with mutual coupling, shows their currents and patterns, and
 writes reports. It brings its own Python."""


def package(frozen: Path, work: Path, output: Path, quick: bool) -> list[Path]:
    tree = work / "debian"
    shutil.rmtree(tree, ignore_errors=True)
    program = tree / "opt" / "arraysmith"
    shutil.copytree(frozen / "arraysmith", program, symlinks=True)
    for pattern in _WORTH_STRIPPING:
        if libraries := [path for path in (program / "_internal").glob(pattern) if not path.is_symlink()]:
            call("strip", "--strip-unneeded", *libraries)
    _write_desktop_files(tree / "usr" / "share")
    deb = _debian_package(tree, output, quick)
    if not quick and deb.stat().st_size > LARGEST_PACKAGE_BYTES:
        raise SystemExit(f"{deb} is over {LARGEST_PACKAGE_BYTES // 10**6} MB. Trim it in installer/contents.py.")
    return [deb, _portable_archive(program, output, quick)]


def package_of(library: str) -> str:
    name = library.partition(".so")[0]
    for pattern, package in _PACKAGES.items():
        if match := re.fullmatch(pattern, name):
            return match.expand(package)
    raise SystemExit(f"The bundle links to {library}. Name its Debian package in installer/linux.py.")


def _dependencies(program: Path) -> list[str]:
    """Read from the binaries themselves, so that a new library cannot go unnoticed."""
    binaries = [program / "arraysmith", *(path for path in program.rglob("*.so*") if path.is_file())]
    headers = output_of("readelf", "--wide", "--dynamic", "--version-info", *binaries)
    needed = set(re.findall(r"\(NEEDED\).*\[(.+)\]", headers)) - {path.name for path in binaries}
    glibc = max(int(minor) for minor in re.findall(r"Name: GLIBC_2\.(\d+)", headers))
    packages = {package_of(library) for library in needed} - {"libc6"}
    return [f"libc6 (>= 2.{glibc})", *sorted(packages), *_OPENED_AT_RUN_TIME]


def _write_desktop_files(share: Path) -> None:
    for source, place in (
        (TEMPLATES / "arraysmith.desktop", "applications/arraysmith.desktop"),
        (TEMPLATES / "mime.xml", "mime/packages/arraysmith.xml"),
        (LOGO, "icons/hicolor/scalable/apps/arraysmith.svg"),
    ):
        (share / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, share / place)
    for pixels in (48, 256):
        write_icon(share / f"icons/hicolor/{pixels}x{pixels}/apps/arraysmith.png", pixels)


def _debian_package(tree: Path, output: Path, quick: bool) -> Path:
    program = tree / "opt" / "arraysmith"
    for folder in ("DEBIAN", "usr/bin", "usr/share/doc/arraysmith"):
        (tree / folder).mkdir(parents=True)
    (tree / "usr/bin/arraysmith").symlink_to("/opt/arraysmith/arraysmith")
    shutil.copyfile(program / "_internal" / "NOTICES.txt", tree / "usr/share/doc/arraysmith/copyright")
    architecture = output_of("dpkg", "--print-architecture").strip()
    fields = {
        "Package": "arraysmith",
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": os.environ.get("DEB_MAINTAINER") or "The Arraysmith project",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": ", ".join(_dependencies(program)),
        "Recommends": "desktop-file-utils, hicolor-icon-theme, shared-mime-info, xdg-utils",
        "Section": "science",
        "Priority": "optional",
        "Description": f"{SUMMARY}\n{_DESCRIPTION}",
    }
    (tree / "DEBIAN/control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()), "utf-8")
    call("chmod", "-R", "u=rwX,go=rX", tree)  # whatever the builder's umask
    deb = output / f"arraysmith_{VERSION}_{architecture}.deb"
    call("dpkg-deb", "--root-owner-group", *(("-Zgzip", "-z1") if quick else ("-Zxz", "-z6")), "--build", tree, deb)
    return deb


def _portable_archive(program: Path, output: Path, quick: bool) -> Path:
    _write_desktop_files(program / "share")
    shutil.copyfile(TEMPLATES / "add-to-menu.sh", program / "add-to-menu.sh")
    (program / "add-to-menu.sh").chmod(0o755)
    (program / "NOTICES.txt").symlink_to("_internal/NOTICES.txt")
    archive = output / f"arraysmith-{VERSION}-linux-{platform.machine()}.tar.gz"
    options = ("--owner=0", "--group=0", "--mode=u=rwX,go=rX", f"--use-compress-program=gzip -{1 if quick else 6}")
    call("tar", "--create", *options, "--file", archive, "--directory", program.parent, program.name)
    return archive
