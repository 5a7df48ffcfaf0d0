"""One project description, built by either real host."""

import re
import time
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import machine


def only_under(host):
    """Narrows the fixture `project` to one host, for a rule of the core that neither adapter knows of."""
    return pytest.mark.parametrize("project", [host], indirect=True)


@dataclass
class Target:
    """Other keyword arguments of `target` are settings, in lower case."""

    name: str
    sources: list
    kind: str = "program"
    includes: tuple = ()
    defines: tuple = ()
    flags: tuple = ()
    use: tuple = ()
    settings: dict = field(default_factory=dict)


def target(name, sources, kind="program", includes=(), defines=(), flags=(), use=(), **settings):
    return Target(
        name,
        sources.split() if isinstance(sources, str) else sources,
        kind,
        includes,
        defines,
        flags,
        use,
        settings,
    )


def app(sources="main.cpp alpha.cpp", **options):
    return target("app", sources, **options)


class Log(str):
    """A build's text, with the files that it wrote. What was done is told from the files, never from the words."""

    written = ()

    @property
    def compiled(self):
        """The source of each object. Waf's objects are named like a.cpp.1.o, and SCons's like a.o."""
        objects = (path for path in self.written if path.suffix in (".o", ".os"))
        return sorted(re.sub(r"(\.cpp\.\d+)?$", "", path.stem) + ".cpp" for path in objects)

    @property
    def moced(self):
        """The input of each moc output, which moc names in its first comment."""
        outputs = (path for path in self.written if path.suffix in (".cpp", ".moc"))
        texts = (path.read_text(errors="replace") for path in outputs)
        return sorted(
            name for text in texts for name in re.findall(r"from reading C\+\+ file '(.*)'", text)
        )

    @property
    def idle(self):
        return not self.written


def snapshot(root):
    """When each file was last written, but for the hosts' own records."""
    files = (path for path in [*root.rglob("*"), *(root / "build").rglob("*")] if path.is_file())
    own = re.compile(r"\.sconsign|\.wafpickle|\.lock-waf|config\.log|compile_commands|.*\.pyc$")
    return {
        path: (path.stat().st_mtime_ns, path.stat().st_ino)
        for path in files
        if not own.match(path.name)
    }


class Project:
    def __init__(self, root, host):
        self.root, self.host = root, host
        self.out = root / "build"
        self.qt = 5  # it compiles twice as fast as Qt 6
        self.modules = ["Core"]
        self.cxx = "g++" if machine.IS_WINDOWS else machine.cached_gcc()
        self.generate = {}  # a file in the build tree, and the source file that it is copied from
        self.before = self.after = ""  # lines of the host's own around the targets
        self.setup = ""  # lines for the SConstruct, or for configure()
        self.duplicate = False
        self.coarse_clock = False  # whether the host tells changes by their time in whole seconds
        self.env = {}
        self.command = machine.scons() if host == "scons" else machine.waf()
        self._configuration = None

    def write(self, files):
        if self.coarse_clock and self.out.exists():
            time.sleep(1.02 - time.time() % 1)
        machine.write(self.root, files)
        return self

    def declare(self, *targets):
        return self.write(
            self._sconscripts(targets) if self.host == "scons" else self._wscript(targets)
        )

    def call(self, *arguments, ok=True, stdin=""):
        before = snapshot(self.root)
        log = Log(machine.run([*self.command, *arguments], self.root, self.env, ok, stdin))
        log.written = [
            path for path, stamp in snapshot(self.root).items() if before.get(path) != stamp
        ]
        return log

    def build(self, *arguments, ok=True):
        return self.call(*self.build_arguments(), *arguments, ok=ok)

    def build_arguments(self):
        configuration = self.qt, self.modules, self.cxx, self.setup
        if self.host == "waf" and configuration != self._configuration:
            self.call("configure")
            self._configuration = configuration
        return ["-j2"] if self.host == "scons" else ["build", "-j2"]

    def prints(self, *programs):
        texts = (
            machine.run([self.out / name], env={"LD_LIBRARY_PATH": str(self.out)})
            for name in programs or ["app"]
        )
        return " ".join(" ".join(texts).split())

    def check(self, expected, *arguments, programs=()):
        """One build gives `expected`, and the next does nothing."""
        log = self.build(*arguments)
        assert self.prints(*programs) == expected, log
        again = self.build(*arguments)
        assert again.idle, (again.written, again)
        return log

    def generated(self, pattern="*"):
        files = filter(Path.is_file, self.out.rglob(pattern))
        return sorted(path for path in files if "_autogen/" in path.as_posix())

    def _sconscripts(self, targets):
        tools = ["mingw"] if machine.IS_WINDOWS else ["g++", "gcc", "gnulink", "ar", "install"]
        top = f"""import os
DefaultEnvironment(tools=[])
env = Environment(tools={tools}, ENV=dict(os.environ), CXX={self.cxx!r}, QT_VERSION={self.qt})
env.Tool('automoc')
{f"env.EnableQtModules({self.modules!r})" if self.modules else ""}
{self.setup}
SConscript('SConscript', exports='env', variant_dir='build', duplicate={self.duplicate})
"""
        lines = ["Import('env')", self.before]
        lines += [
            f"env.Command({out!r}, {src!r}, 'sleep 0.2; cp $SOURCE $TARGET')"
            for out, src in self.generate.items()
        ]
        for each in targets:
            builder = {"program": "Program", "static": "StaticLibrary", "shared": "SharedLibrary"}[
                each.kind
            ]
            flags = [
                f"Literal({word!r})"
                for word in (*each.flags, *(f"-D{name}" for name in each.defines))
            ]
            settings = "".join(
                f", {name.upper()}={value!r}" for name, value in each.settings.items()
            )
            lines += [
                "each = env.Clone()",
                f"each.Append(CPPPATH={list(each.includes)!r}, CXXFLAGS=[{', '.join(flags)}])",
                f"each.Prepend(LIBS={list(each.use)!r}, LIBPATH=['.'])",
                f"each.{builder}({each.name!r}, {[s.replace('$', '$$') for s in each.sources]!r}{settings})",
            ]
        return {"SConstruct": top, "SConscript": "\n".join([*lines, self.after, ""])}

    def _wscript(self, targets):
        lines = [
            "def options(opt):",
            "    opt.load('compiler_cxx automoc')",
            "def configure(conf):",
            "" if machine.IS_WINDOWS else f"    conf.env.CXX = {self.cxx.split()!r}",
            f"    conf.load('{'gxx' if machine.IS_WINDOWS else 'compiler_cxx'} automoc')",
            f"    conf.check_qt({self.modules!r}, version={self.qt})" if self.modules else "",
            *(f"    {line}" for line in self.setup.splitlines()),
            "def build(bld):",
            "    pass",
            *(f"    {line}" for line in self.before.splitlines()),
        ]
        lines += [
            f"    bld(rule='sleep 0.2; cp ${{SRC}} ${{TGT}}', source={src!r}, target={out!r})"
            for out, src in self.generate.items()
        ]
        for each in targets:
            method = {
                "program": "program",
                "static": "stlib",
                "shared": "shlib",
                "objects": "objects",
            }[each.kind]
            arguments = {
                "features": "qt automoc",
                "target": each.name,
                "source": each.sources,
                "qt_modules": self.modules,
                "includes": list(each.includes),
                "defines": list(each.defines),
                "cxxflags": list(each.flags),
                "use": list(each.use),
                **each.settings,
            }
            lines.append(
                f"    bld.{method}({', '.join(f'{name}={value!r}' for name, value in arguments.items())})"
            )
        return {
            "wscript": "\n".join([*lines, *(f"    {line}" for line in self.after.splitlines()), ""])
        }
