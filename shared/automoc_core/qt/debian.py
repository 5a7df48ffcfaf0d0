"""The Debian packages that messages name. Each is in Debian 12, and no name is guessed."""

from __future__ import annotations

import os
import re

_MARK = "/etc/debian_version"
_BASE = "core|gui|widgets|network|sql|xml|concurrent|dbus|printsupport|test|testlib"
_DECLARATIVE = "qml|qmlmodels|qmltest|qmlworkerscript|quick|quicktest|quickwidgets"
_TOOLS = "designer|help|uiplugin|uitools"
# For each major version: a pattern for the names of some modules, in lower case, and their package.
PACKAGES = {
    6: {
        f"{_BASE}|opengl|openglwidgets": "qt6-base-dev",
        f"({_BASE}|opengl)private": "qt6-base-private-dev",
        f"{_DECLARATIVE}|quickcontrols2": "qt6-declarative-dev",
        f"({_DECLARATIVE}|quickcontrols2)private": "qt6-declarative-private-dev",
        _TOOLS: "qt6-tools-dev",
        f"({_TOOLS})private": "qt6-tools-private-dev",
        "3d(core|render|input|logic|animation|extras)": "qt6-3d-dev",
        "bluetooth|nfc": "qt6-connectivity-dev",
        "charts": "qt6-charts-dev",
        "core5compat": "qt6-5compat-dev",
        "datavisualization": "qt6-datavisualization-dev",
        "httpserver": "qt6-httpserver-dev",
        "multimedia(widgets)?|spatialaudio": "qt6-multimedia-dev",
        "networkauth": "qt6-networkauth-dev",
        "pdf(widgets)?": "qt6-pdf-dev",
        "positioning": "qt6-positioning-dev",
        "quick3d": "qt6-quick3d-dev",
        "remoteobjects": "qt6-remoteobjects-dev",
        "scxml|statemachine": "qt6-scxml-dev",
        "sensors": "qt6-sensors-dev",
        "serialbus": "qt6-serialbus-dev",
        "serialport": "qt6-serialport-dev",
        "shadertools": "qt6-shadertools-dev",
        "svg(widgets)?": "qt6-svg-dev",
        "texttospeech": "qt6-speech-dev",
        "virtualkeyboard": "qt6-virtualkeyboard-dev",
        "wayland(client|compositor)": "qt6-wayland-dev",
        "webchannel": "qt6-webchannel-dev",
        "webengine(core|quick|widgets)": "qt6-webengine-dev",
        "websockets": "qt6-websockets-dev",
        "webview": "qt6-webview-dev",
    },
    5: {
        _BASE: "qtbase5-dev",
        f"({_BASE})private": "qtbase5-private-dev",
        _DECLARATIVE: "qtdeclarative5-dev",
        f"({_DECLARATIVE})private": "qtdeclarative5-private-dev",
        _TOOLS: "qttools5-dev",
        f"({_TOOLS})private": "qttools5-private-dev",
        "3d(core|render|input|logic|animation|extras)": "qt3d5-dev",
        "bluetooth|nfc": "qtconnectivity5-dev",
        "charts": "libqt5charts5-dev",
        "datavisualization": "libqt5datavisualization5-dev",
        "gamepad": "libqt5gamepad5-dev",
        "location": "qtlocation5-dev",
        "multimedia(widgets)?": "qtmultimedia5-dev",
        "networkauth": "libqt5networkauth5-dev",
        "opengl": "libqt5opengl5-dev",
        "pdf(widgets)?": "qtpdf5-dev",
        "positioning": "qtpositioning5-dev",
        "quickcontrols2": "qtquickcontrols2-5-dev",
        "remoteobjects": "libqt5remoteobjects5-dev",
        "script(tools)?": "qtscript5-dev",
        "scxml": "libqt5scxml5-dev",
        "sensors": "libqt5sensors5-dev",
        "serialbus": "libqt5serialbus5-dev",
        "serialport": "libqt5serialport5-dev",
        "svg": "libqt5svg5-dev",
        "texttospeech": "libqt5texttospeech5-dev",
        "virtualkeyboard": "libqt5virtualkeyboard5-dev",
        "waylandclient": "libqt5waylandclient5-dev",
        "waylandcompositor": "libqt5waylandcompositor5-dev",
        "webchannel": "libqt5webchannel5-dev",
        "webengine(core|widgets)?": "qtwebengine5-dev",
        "webkit(widgets)?": "libqt5webkit5-dev",
        "websockets": "libqt5websockets5-dev",
        "webview": "libqt5webview5-dev",
        "x11extras": "libqt5x11extras5-dev",
        "xmlpatterns": "libqt5xmlpatterns5-dev",
    },
}


def base_package(major: int) -> str:
    return module_package(major, "core")


def module_package(major: int, module: str) -> str:
    """Empty if Debian has none."""
    name = re.sub(r"[-_]", "", module.lower())
    for pattern, package in PACKAGES.get(major, {}).items():
        if re.fullmatch(pattern, name):
            return package
    return ""


def tool_package(major: int, packages: str) -> str:
    """The package for one Qt in a text such as "a (Qt 5) or b (Qt 6)". Empty if there is none."""
    found = re.search(rf"(\S+) \(Qt {major}\b", packages)
    return found[1] if found else ""


def install_hint(package: str, headers: str = "/usr/include/") -> str:
    """What follows "Install it". A package helps only on Debian, and only Debian's own Qt."""
    if package and headers.startswith("/usr/include/") and os.path.exists(_MARK):
        return f" (Debian: {package})"
    return ""
