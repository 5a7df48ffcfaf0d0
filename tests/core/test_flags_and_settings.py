import pytest

from automoc_core.api import GENERATORS, AutomocError, Settings
from automoc_core.model.compiler_flags import parse_flags
from automoc_core.model.setting_typos import TypoCheck


def flags(line, cwd="/top", **environ):
    return parse_flags(line.split(), cwd, environ)


def settings(**values):
    return GENERATORS.read_settings(
        lambda setting: values.get(setting.name), lambda item: f"/top/{item}"
    )


@pytest.mark.unix
def test_include_folders_come_in_the_compilers_order():
    found = flags(
        "g++ -isystem /s -Ia -idirafter/z -I /b -iquote q --include-directory=c -Wp,-Id", CPATH="/p"
    )
    assert found.includes == ("/top/q", "/top/a", "/b", "/top/c", "/top/d", "/p", "/s", "/z")


@pytest.mark.unix
@pytest.mark.parametrize(
    ("words", "folder"),
    [
        ("--sysroot=/ -I=/sdk", "/sdk"),
        ("--sysroot /root/ -isystem $SYSROOT/sdk", "/root/sdk"),
        ("--sysroot=root -I=/sdk", "/top/root/sdk"),
        ("-I=/sdk", "/sdk"),
    ],
)
def test_an_include_folder_in_the_sysroot(words, folder):
    assert flags(f"g++ {words}").includes == (folder,)


def test_the_last_word_on_a_macro_wins():
    assert flags("g++ -DA -D B=1 -UA -UB -DB=2 -Wp,-DC -Xpreprocessor -DF(x)=x").macros == (
        "-UA",
        "-DB=2",
        "-DC",
        "-DF(x)=x",
    )


def test_predefines_get_no_flag_that_writes_a_file_or_reads_a_header():
    found = flags(
        "ccache g++ -O2 -MMD -MF x.d -include pch.h -Xclang -include-pch -Xclang p.pch -fPIC -Wall -arch arm64"
    )
    assert (found.compiler, found.rest, found.forced) == (
        ("ccache", "g++"),
        ("-O2", "-fPIC", "-arch", "arm64"),
        ("pch.h",),
    )


@pytest.mark.unix
def test_msvc_flags():
    found = flags(
        "cl /nologo /EHsc /Ia -external:I b /DA#1 /D B /UC /FIpch.h /Yupch.h /Fdx.pdb /std:c++17"
    )
    assert (found.family, found.includes, found.macros) == (
        "msvc",
        ("/top/a", "/top/b"),
        ("-DA=1", "-DB", "-UC"),
    )
    assert (found.forced, found.rest) == (("pch.h",), ("/nologo", "/EHsc", "/std:c++17"))


@pytest.mark.unix
def test_frameworks():
    assert flags("clang++ -F/f -iframework /g -I/qt/lib/QtCore.framework/Headers").frameworks == (
        "/f",
        "/g",
        "/qt/lib",
    )


@pytest.mark.unix
def test_response_files(tmp_path):
    (tmp_path / "flags.rsp").write_text('-DA="x y"\n-I/b')
    found = flags("g++ @flags.rsp", str(tmp_path))
    assert (found.macros, found.includes) == (("-DA=x y",), ("/b",))


def test_a_list_setting_takes_one_string():
    read = settings(
        AUTOMOC_MACRO_NAMES="A B",
        AUTOMOC_MOC_OPTIONS="-DA '-DB=x y'",
        AUTOMOC_SKIP="a.h b.h",
        AUTOUIC="off",
    )
    assert read == Settings(
        {
            "AUTOUIC": False,
            "AUTOMOC_MACRO_NAMES": ("A", "B"),
            "AUTOMOC_MOC_OPTIONS": ("-DA", "-DB=x y"),
            "AUTOMOC_SKIP": ("/top/a.h", "/top/b.h"),
        }
    )


def test_filters_are_pairs_or_a_flat_list():
    assert (
        settings(AUTOMOC_DEPEND_FILTERS=["K", "(a)"])
        == settings(AUTOMOC_DEPEND_FILTERS=[("K", "(a)")])
        != Settings()
    )


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("AUTOMOC", "maybe", "must be True or False"),
        ("AUTOMOC_MODE", "lax", "must be 'relaxed' or 'strict'"),
        ("AUTOMOC_COMPILE", ["fold"], "must be 'fold', 'unity' or 'separate'"),
        ("AUTOMOC_MACRO_NAMES", ["A("], "macro names"),
        ("AUTOMOC_DEPEND_FILTERS", ["K"], "(keyword, regex) pairs"),
        ("AUTOMOC_DEPEND_FILTERS", ["K", "(a"], "not a valid Python regex"),
        ("AUTOMOC_DEPEND_FILTERS", ["K", "a"], "has no group"),
        ("AUTOMOC_MOC_OPTIONS", "'a", "unclosed quote"),
        ("AUTOMOC_EXECUTABLE", ["a", "b"], "one path"),
        ("AUTOGEN_COMMAND_LINE_LENGTH_MAX", -1, "positive whole number"),
        *((name, {1: 2}, "must be") for name in GENERATORS.settings),
    ],
)
def test_a_wrong_value_names_the_setting_and_what_is_valid(name, value, message):
    with pytest.raises(AutomocError) as caught:
        settings(**{name: value})
    assert f"{name} is " in str(caught.value)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("name", "lower", "fix"),
    [
        ("AUTOMOC_MACROS", False, "Did you mean AUTOMOC_MACRO_NAMES?"),
        ("AUTOMOC_OPTIONS", False, "Did you mean AUTOMOC_MOC_OPTIONS?"),
        ("SKIP_AUTOMOC", False, "Did you mean AUTOMOC_SKIP?"),
        ("CMAKE_AUTOUIC", False, "Did you mean AUTOUIC?"),
        ("automoc_skip", False, "Did you mean AUTOMOC_SKIP?"),
        ("AUTOMOC_SKIP", True, "Did you mean automoc_skip?"),
        ("autogen_builddir", True, "Did you mean autogen_build_dir?"),
        ("AUTOMOC_PATH_PREFIX", False, "Remove it"),
    ],
)
def test_a_misspelt_setting_is_reported_once(name, lower, fix):
    typos = TypoCheck(GENERATORS.settings)
    (warning,) = typos.check([name], lambda _: ("script", 3), lower)
    assert warning.render().startswith(f"script:3: warning: {name} is not a setting")
    assert fix in warning.message
    assert not typos.check([name], lambda _: ("script", 4), lower)


def test_other_names_pass():
    names = [
        *GENERATORS.settings,
        "AUTOMOCCOMSTR",
        "AUTOMAKE",
        "AUTODOC",
        "AUTOGEN",
        "AUTOGEN_FLAGS",
        "_AUTOMOC_FLAGS",
    ]
    assert not TypoCheck(GENERATORS.settings).check(names, lambda _: ("script", 1))


def test_merging_adds_lists_up_and_keeps_what_is_set():
    merged = settings(AUTOMOC_SKIP="a", AUTOMOC_MODE="strict").merge(
        settings(AUTOMOC_SKIP="b", AUTOUIC=False)
    )
    assert merged == settings(AUTOMOC_SKIP="a b", AUTOMOC_MODE="strict", AUTOUIC=False)
