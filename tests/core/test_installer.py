"""The quick parts of the installers. Building and installing them is the workflow's job."""

import ast
import sys

import pytest

from installer import contents, linux, windows
from installer.product import ROOT


def test_the_windows_uninstaller_names_each_file_and_empties_folders_before_it_removes_them(tmp_path):
    (tmp_path / "inner" / "deep").mkdir(parents=True)
    (tmp_path / "inner" / "deep" / "a$b.dll").touch()
    (tmp_path / "arraysmith.exe").touch()
    assert windows.removal_script(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\inner\deep\a$$b.dll"',
        r'RMDir "$INSTDIR\inner\deep"',
        r'RMDir "$INSTDIR\inner"',
        r'Delete "$INSTDIR\arraysmith.exe"',
    ]


def test_the_source_imports_nothing_that_installers_leave_out():
    imported = set()
    for path in (*ROOT.glob("core/**/*.py"), *ROOT.glob("gui/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {f"{package}{alias.name}." for alias in node.names}
    assert "PySide6.QtWidgets.QApplication." in imported
    left_out = tuple(f"{name}." for name in contents.excluded_modules())
    assert not {name for name in imported if name.startswith(left_out)}


def test_a_system_library_without_a_known_package_stops_the_build():
    assert linux.package_of("libxcb-shape.so.0") == "libxcb-shape0"
    with pytest.raises(SystemExit, match="libnew"):
        linux.package_of("libnew.so.1")


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/plugins/imageformats/qsvg.dll", True),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("PySide6/Qt/plugins/platforms/libqoffscreen.so", True),
        ("PySide6/Qt/lib/QtDBus.framework/Versions/A/QtDBus", True),
        ("PySide6/Qt/lib/QtNetwork.framework/Versions/A/QtNetwork", False),
        ("PySide6/Qt6Network.dll", False),
        ("PySide6/translations/qt_de.qm", False),
        ("arraysmith-1.dist-info/entry_points.txt", True),
        ("arraysmith-1.dist-info/direct_url.json", False),
    ],
)
def test_trimming_on_each_system(name, wanted):
    assert contents.is_wanted(name, f"/site-packages/{name}", "BINARY") == wanted


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux builds leave libraries to the system")
def test_the_graphics_driver_keeps_the_systems_runtime():
    assert not contents.is_wanted("libstdc++.so.6", "/usr/lib/libstdc++.so.6", "BINARY")
    assert contents.is_wanted("libxcb-cursor.so.0", "/usr/lib/libxcb-cursor.so.0", "BINARY")
