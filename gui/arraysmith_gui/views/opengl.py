"""Finds out whether the 3D view can work, because VTK crashes where it cannot."""

import functools

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

_NEEDED = (3, 2)


@functools.cache
def opengl_problem() -> str:
    """Why there can be no 3D view, or nothing. Ask before the window is shown."""
    if (platform := QGuiApplication.platformName()) in ("offscreen", "minimal", "vnc", "linuxfb"):
        return f"Qt's “{platform}” platform has no OpenGL"
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setVersion(*_NEEDED)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    context, surface = QOpenGLContext(), QOffscreenSurface()
    context.setFormat(wanted)
    if not context.create():
        return "the graphics driver gives no OpenGL 3.2"
    version = context.format().majorVersion(), context.format().minorVersion()
    if version < _NEEDED or context.isOpenGLES():
        return f"the graphics driver has OpenGL {version[0]}.{version[1]}, and 3.2 is needed"
    surface.setFormat(context.format())
    surface.create()
    if not context.makeCurrent(surface):
        return "the graphics driver's OpenGL cannot draw"
    context.doneCurrent()
    QSurfaceFormat.setDefaultFormat(wanted)  # the window and the 3D view must agree, from before either exists
    return ""
