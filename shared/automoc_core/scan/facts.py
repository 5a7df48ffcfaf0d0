"""What the lexer finds in one file. No rule is applied yet."""

from __future__ import annotations

from typing import NamedTuple

QT_MACROS = ("Q_OBJECT", "Q_GADGET", "Q_GADGET_EXPORT", "Q_NAMESPACE", "Q_NAMESPACE_EXPORT")
ANONYMOUS = "(anonymous)"

# A `branch` is an index into Facts.branches, or ALWAYS outside every #if.
ALWAYS = -1


class Branch(NamedTuple):
    """The code between one #if, #elif or #else and the next."""

    parent: int
    previous: int  # the branch that this #elif or #else follows
    test: str  # empty for #else


class Include(NamedTuple):
    name: str
    quoted: bool
    line: int
    branch: int


class QtClass(NamedTuple):
    """A class or namespace with a Qt macro."""

    name: str  # qualified; empty where the macro itself declares the class
    macro: str
    line: int
    branch: int

    @property
    def last_name(self) -> str:
        return self.name.rpartition(":")[2]

    @property
    def is_namespace(self) -> bool:
        return self.macro.startswith("Q_NAMESPACE")


class Member(NamedTuple):
    """A definition of `owner::name` outside its class."""

    scope: str
    owner: str
    name: str  # a constructor is "Name/<number of parameters>"
    branch: int

    @property
    def special(self) -> bool:
        """Whether this is a constructor or the destructor."""
        is_constructor = "/" in self.name and not self.name.startswith("operator")
        return is_constructor or self.name.startswith("~")


class Facts(NamedTuple):
    classes: tuple[QtClass, ...] = ()
    includes: tuple[Include, ...] = ()
    members: tuple[Member, ...] = ()
    types: tuple[tuple[str, str], ...] = ()  # (namespace, name) of each type declared
    usings: tuple[str, ...] = ()  # namespaces opened by using-directives
    defines: frozenset[str] = frozenset()
    branches: tuple[Branch, ...] = ()
    moc_only_includes: tuple[Include, ...] = ()  # Q_MOC_INCLUDE
    data_files: tuple[str, ...] = ()  # plugin metadata and depend-filter matches
    guarded: bool = False
    leads_with_include: bool = False  # only then can a precompiled header apply
    needs_private: bool = False  # Q_PRIVATE_SLOT or Q_PRIVATE_PROPERTY
    lasting_pragma: str = ""
    needs_main_file: str = ""  # what would mean something else if the source were an included file
    has_variables: bool = False  # at namespace scope, so code may run when the program starts
    calls_macro: bool = False  # at namespace scope, and not one of Qt's: it may declare a class
    wraps_qt_macro: bool = False  # a #define holds a Qt macro
    wraps_qml_macro: bool = False  # a #define holds QML_ELEMENT or its kin
    json_names: tuple[str, ...] = ()  # the strings in #defines that may name plugin metadata
    is_plugin: bool = False
    qml_line: int = 0  # of the first QML_ELEMENT or its kin

    def class_lines(self) -> tuple[tuple[str, int], ...]:
        """The name and the line of each class, for messages."""
        return tuple((found.name or found.macro, found.line) for found in self.classes)

    def condition(self, branch: int) -> str:
        """The preprocessor expression under which `branch` is compiled; empty for ALWAYS."""
        terms = []
        while branch != ALWAYS:
            current = self.branches[branch]
            if current.test:
                terms.append(f"({current.test})")
            earlier = current
            while earlier.previous != ALWAYS:
                earlier = self.branches[earlier.previous]
                terms.append(f"!({earlier.test})")
            branch = current.parent
        return " && ".join(reversed(terms))
