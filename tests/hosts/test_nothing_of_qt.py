"""Loading the tool breaks nothing of the host's."""

import machine
from cxx import ALPHA, pair
from projects import app

PLAIN = {
    "main.cpp": "int part();\nint main() { return part(); }\n",
    "part.cpp": "int part() { return 0; }\n",
}


def test_a_plain_target_gets_the_same_commands_and_files(scons):
    script = "env = Environment(tools={}, CPPDEFINES=['A'])\nenv.Program('app', ['main.cpp', env.Library('part.cpp')])"
    results = []
    for tools in (["default"], ["default", "automoc"]):
        log = scons.write({**PLAIN, "SConstruct": script.format(tools)}).call()
        results.append((str(log), sorted(log.written)))
        scons.call("-c")
    assert "-DA main.cpp" in results[0][0]
    assert results[0] == results[1]


def test_configure_checks(scons):
    scons.setup = """conf = Configure(env)
found = [conf.CheckCHeader('stdio.h'), conf.CheckCXXHeader('QObject'), conf.CheckCXXHeader('no_such.h'),
         conf.CheckLib('m'), conf.CheckTypeSize('char', language='C++')]
print('found:', *map(int, found))
env = conf.Finish()"""
    assert "found: 1 1 0 1 1" in scons.write(ALPHA).declare(app()).check("Alpha(ping)")


def test_short_messages_for_shared_objects_and_links(scons):
    scons.setup = "env.Replace(SHCXXCOMSTR='compile $SOURCE', SHLINKCOMSTR='link $TARGET')"
    log = scons.write(pair("A", "a")).declare(app("a.cpp", kind="shared")).build()
    assert "compile a.cpp\n" in log
    assert "link build/libapp.so\n" in log
    assert "g++" not in log


def test_sources_and_globbed_files_in_a_repository(scons, tmp_path):
    machine.write(tmp_path / "repository", {**ALPHA, "art/far.txt": "from afar"})
    scons.setup = f"Repository({str(tmp_path / 'repository')!r})"
    scons.write({"art/near.txt": "from nearby"})
    scons.declare(app(autorcc_files={"/": "art/*.txt"})).check("Alpha(ping)")
    program = (scons.out / "app").read_bytes()
    assert b"from afar" in program
    assert b"from nearby" in program


def test_many_threads_that_share_an_environment(scons):
    """SCons's subst changes the environment while it runs, so reading one must not race with it."""
    names = [f"p{number}" for number in range(40)]
    script = f"""import sys
sys.setswitchinterval(1e-6)
env = Environment(tools=['default', 'automoc'], QT_VERSION=5, CXXCOM='touch $TARGET', LINKCOM='touch $TARGET')
env.EnableQtModules(['Core'])
for name in {names}:
    env.Program(name, name + '.cpp')
"""
    scons.write({"SConstruct": script, **{f"{name}.cpp": "" for name in names}}).call("-j16")
    assert all((scons.root / name).exists() for name in names)
