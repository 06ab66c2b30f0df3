"""What goes into the frozen program, and what is left out because Arraysmith never loads it."""

import pkgutil
import re
import sys
from pathlib import Path, PurePath

import vtkmodules

from installer.product import output_of

OWN_PACKAGES = ("arraysmith", "arraysmith_gui", "arraysmith_resources")

# PyVista imports VTK's modules by name as it needs them. tests/gui/test_frozen_contents.py holds this list to that.
VTK_MODULES = (
    "vtkChartsCore",
    "vtkCommonColor",
    "vtkFiltersExtraction",
    "vtkFiltersGeometry",
    "vtkFiltersHybrid",
    "vtkFiltersModeling",
    "vtkFiltersPython",
    "vtkFiltersSources",
    "vtkFiltersTexture",
    "vtkIOImage",
    "vtkIOXML",
    "vtkImagingSources",
    "vtkInteractionStyle",
    "vtkInteractionWidgets",
    "vtkParallelCore",
    "vtkPythonContext2D",
    "vtkRenderingAnnotation",
    "vtkRenderingContextOpenGL2",
    "vtkRenderingFreeType",
    "vtkRenderingLabel",
    "vtkRenderingMatplotlib",
    "vtkRenderingOpenGL2",
    "vtkRenderingUI",
    "vtkRenderingVolumeOpenGL2",
    "vtkViewsContext2D",
)
QT_MODULES = ("QtCore", "QtGui", "QtOpenGL", "QtOpenGLWidgets", "QtSvg", "QtWidgets")
_UNUSED_MODULES = (
    *("tkinter", "_tkinter", "curses", "sqlite3", "setuptools", "pkg_resources", "_distutils_hack", "pip"),
    *("readline",),  # also under the GPL
    *("mypy", "pytest", "hypothesis", "pandas", "IPython", "cyclopts", "vtk"),
    *("pyvista.trame", "pyvista.ext", "pyvista.__main__", "pyvista._cli", "PIL._avif", "PIL.ImageTk"),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "ezdxf.addons", "dask.dataframe"),
)
_UNUSED_FILES = re.compile(
    r"""
    PySide6/(Qt/)?(translations|qml)/
    | /plugins/(egldeviceintegrations|generic|networkinformation|tls)/
    | /plugins/imageformats/(?!(lib)?q(svg|ico|icns)\.)
    | /plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|direct2d)
    | /plugins/platformthemes/libqgtk3
    | virtualkeyboard
    | Qt6?(EglF[Ss]|Network|Pdf|Qml|Quick|VirtualKeyboard)
    | pyvista/examples/.*\.(?!pyc?$)\w+$
    | matplotlib/mpl-data/sample_data/
    | distributed/(http/static|tests)/
    | \.dist-info/(direct_url\.json|RECORD|sboms/)
    """,
    re.VERBOSE,
)
# Graphics drivers need the system's own C++ runtime and X11 libraries, so Linux builds bring only these along.
_BROUGHT_LIBRARIES = re.compile(
    r"lib(python3|ssl|crypto|ffi|bz2|mpdec|xcb-(cursor|icccm|image|keysyms|render-util|util))\b"
)


def vtk_modules() -> set[str]:
    """The listed modules, with those that they import from their compiled code."""
    imports = "; ".join(f"import vtkmodules.{name}" for name in VTK_MODULES)
    loaded = output_of(sys.executable, "-c", f"{imports}; import sys; print(*sys.modules)").split()
    return {name for name in loaded if name.startswith("vtkmodules.vtk")}


def excluded_modules() -> list[str]:
    import PySide6

    vtk = {module.name for module in pkgutil.iter_modules(vtkmodules.__path__, "vtkmodules.")}
    qt = {module.name for module in pkgutil.iter_modules(PySide6.__path__) if module.name.startswith("Qt")}
    return [
        *_UNUSED_MODULES,
        *sorted({name for name in vtk if name.startswith("vtkmodules.vtk")} - vtk_modules()),
        *("vtkmodules.all", "vtkmodules.gtk", "vtkmodules.tk", "vtkmodules.wx", "vtkmodules.test"),
        *(f"PySide6.{name}" for name in sorted(qt - set(QT_MODULES))),
    ]


def is_from_the_system(name: str, source: str) -> bool:
    """Whether this is a library of the Linux distribution, and not a part of Python or of a wheel."""
    is_library = len(PurePath(name).parts) == 1 and name.startswith("lib") and Path(source).is_absolute()
    return sys.platform == "linux" and is_library and "site-packages" not in Path(source).parts


def is_wanted(name: str, source: str, kind: str) -> bool:
    """Takes a row of PyInstaller's tables: the place in the bundle, the original file or link target, and the type."""
    if _UNUSED_FILES.search(PurePath(name).as_posix()):
        return False
    return not is_from_the_system(name, source) or bool(_BROUGHT_LIBRARIES.match(name))
