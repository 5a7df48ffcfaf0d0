import machine
from cxx import pair, when
from made_up_qt import use_mingw
from projects import app

SLOTS = "public slots:\n" + "\n".join(
    when(f"defined({macro})", f"void on{macro}();")
    for macro in ("_WIN32", "__linux__", "_MSC_VER", "_DEBUG", "GIVEN")
)


def slots(project):
    text = project.generated("moc_a.cpp")[0].read_text()
    return [
        macro
        for macro in ("_WIN32", "__linux__", "_MSC_VER", "_DEBUG", "GIVEN")
        if f"on{macro}" in text
    ]


def test_a_cross_build_takes_predefines_from_the_targets_compiler(project):
    use_mingw(project)
    project.write(pair("A", "a", SLOTS)).declare(app("a.cpp")).build_arguments()
    project.call("autogen")
    assert slots(project) == ["_WIN32"]


def test_a_cross_build_takes_moc_from_the_build_machine(scons, tmp_path):
    version = machine.run([machine.qt_tool("moc"), "-v"]).split()[-1]
    machine.write(
        tmp_path,
        {
            "sysroot/include/QtCore/qconfig.h": f'#define QT_VERSION_STR "{version}"',
            "sysroot/libexec/moc": b"MZ\0",
        },
    )
    (tmp_path / "sysroot/libexec/moc").chmod(0o755)
    scons.modules, scons.cxx = [], machine.need("x86_64-w64-mingw32-g++-posix")
    scons.write(pair("A", "a", SLOTS)).declare(
        app("a.cpp", includes=[str(tmp_path / "sysroot/include")])
    ).call("autogen")
    assert slots(scons) == ["_WIN32"]


def test_msvc_style_flags_and_predefines(project):
    compiler = [machine.need("clang"), "--driver-mode=cl"]
    project.before = (
        f"env['CXX'] = {' '.join(compiler)!r}"
        if project.host == "scons"
        else f"bld.env.CXX = {compiler!r}"
    )
    # This stand-in has no standard library, which Qt's headers would need.
    files = {
        name: text.replace("#include <QObject>", "") for name, text in pair("A", "a", SLOTS).items()
    }
    project.write(files).declare(app("a.cpp", flags=["/MDd", "/DGIVEN", "/EHsc"])).build_arguments()
    project.call("autogen")
    assert slots(project) == ["_WIN32", "_MSC_VER", "_DEBUG", "GIVEN"]
    assert project.generated("mocs_compilation.cpp")
