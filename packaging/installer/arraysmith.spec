# PyInstaller's description of the frozen program, the same for every system. installer/__main__.py runs it.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

sys.path.insert(0, str(Path(SPECPATH).parent))
from arraysmith_gui.manual import manual_folder
from installer import contents, icons, macos, notices, product, windows

sys.setrecursionlimit(5000)  # PyInstaller follows imports by recursion
work = Path(workpath)

analysis = Analysis(
    [str(product.HERE / "entry.py")],
    # Kinds, solvers and the window are imported by name, which PyInstaller cannot follow.
    hiddenimports=[
        *(name for package in contents.OWN_PACKAGES for name in collect_submodules(package, on_error="raise")),
        *sorted(contents.vtk_modules()),
        *collect_submodules("vtkmodules.util"),
        *collect_submodules("vtkmodules.numpy_interface"),
        *("scipy.linalg.cython_blas", "scipy.linalg.cython_lapack"),  # Clarabel and numba import them from compiled code
        *(f"PySide6.{name}" for name in contents.QT_MODULES),
    ],
    excludes=contents.excluded_modules(),
    datas=[
        *copy_metadata("arraysmith"),
        *copy_metadata("distributed", recursive=True),  # a client compares these versions with its cluster's
        *collect_data_files("arraysmith_resources"),
        (str(manual_folder()), "arraysmith_manual"),
    ],
    # The kernel cache is named after the sources, and tracebacks quote them.
    module_collection_mode=dict.fromkeys(contents.OWN_PACKAGES, "pyz+py"),
    hooksconfig={"matplotlib": {"backends": ["Agg", "QtAgg", "SVG", "PDF"]}},
)
binaries = [row for row in analysis.binaries if contents.is_wanted(*row)]
datas = [row for row in analysis.datas if contents.is_wanted(*row)]
(work / "NOTICES.txt").write_text(notices.notices([*analysis.pure, *binaries, *datas]), "utf-8")
datas.append(("NOTICES.txt", str(work / "NOTICES.txt"), "DATA"))
archive = PYZ(analysis.pure)


def program(name, **options):
    utf8_mode = [("X utf8", None, "OPTION")]
    return EXE(archive, analysis.scripts, utf8_mode, name=name, exclude_binaries=True, upx=False, **options)


if sys.platform == "win32":
    # A Windows program either has a console or has none, so there is one of each.
    looks = {"icon": str(icons.write_icon(work / "arraysmith.ico")), "version": windows.version_resource()}
    programs = [program("arraysmith", **looks), program("arraysmith-window", console=False, **looks)]
elif sys.platform == "darwin":
    programs = [
        program(
            "arraysmith",
            console=False,
            codesign_identity=os.environ.get("MACOS_SIGNING_IDENTITY") or None,
            entitlements_file=str(product.TEMPLATES / "entitlements.plist"),
        )
    ]
else:
    programs = [program("arraysmith")]

folder = COLLECT(*programs, binaries, datas, name="arraysmith", upx=False)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Arraysmith.app",
        icon=str(icons.write_icon(work / "arraysmith.icns")),
        bundle_identifier=macos.IDENTIFIER,
        version=product.VERSION,
        info_plist=macos.PROPERTIES,
    )
