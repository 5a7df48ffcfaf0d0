"""Small pieces of C++ and XML for tests."""

PING = "signals:\n    void ping();"
PONG = PING + "\n    void pong();"


def header(name, body="", top="", macro="Q_OBJECT", base="QObject"):
    """A class whose constructor is defined elsewhere. With no `top`, its macro is on line 6."""
    return (
        f"#pragma once\n#include <QObject>\n{top}\nclass {name} : public {base}\n{{\n    {macro}\npublic:\n"
        f"    {name}();\n{body}\n}};\n"
    )


def source(name, include, tail=""):
    return f'#include "{include}"\n{name}::{name}() {{}}\n{tail}\n'


def pair(name, stem, body="", tail="", top=""):
    return {
        f"{stem}.h": header(name, body, top),
        f"{stem}.cpp": source(name, f"{stem.rpartition('/')[2]}.h", tail),
    }


def inline(name, body=""):
    return f"#include <QObject>\nclass {name} : public QObject\n{{\n    Q_OBJECT\n{body}\n}};\n"


def when(condition, text):
    return f"#if {condition}\n{text}\n#endif"


def main(*includes_and_classes, tail=""):
    """Prints each class as moc saw it: Name(method,...)[classinfo]. An argument with a dot is an include."""
    includes = "".join(f'#include "{each}"\n' for each in includes_and_classes if "." in each)
    calls = "".join(
        f"show({each}::staticMetaObject); " for each in includes_and_classes if "." not in each
    )
    return f"""#include <QMetaMethod>
#include <cstdio>
{includes}
static inline void show(const QMetaObject &meta)
{{
    std::printf("%s(", meta.className());
    for (int i = meta.methodOffset(); i < meta.methodCount(); ++i)
        std::printf("%s%s", i > meta.methodOffset() ? "," : "", meta.method(i).name().constData());
    std::printf(")");
    for (int i = meta.classInfoOffset(); i < meta.classInfoCount(); ++i)
        std::printf("[%s]", meta.classInfo(i).value());
    std::printf(" ");
}}
int main() {{ {calls}}}
{tail}
"""


def form(title="Panel", more=""):
    return (
        '<ui version="4.0"><class>Panel</class><widget class="QWidget" name="Panel">\n'
        f'<property name="windowTitle"><string>{title}</string></property></widget>{more}</ui>\n'
    )


def qrc(*names):
    return (
        '<RCC><qresource prefix="/">\n'
        + "".join(f"<file>{name}</file>\n" for name in names)
        + "</qresource></RCC>\n"
    )


def prints_resource(*names):
    calls = "".join(
        f'{{ QFile f(":/{n}"); if (f.open(QIODevice::ReadOnly)) std::puts(f.readAll().left(20)); }}'
        for n in names
    )
    return f"#include <QFile>\n#include <cstdio>\nint main() {{ {calls} }}\n"


def catalogue(translation):
    return (
        '<TS version="2.1" language="de"><context><name>Texts</name><message><source>hello</source>'
        f"<translation>{translation}</translation></message></context></TS>\n"
    )


def qml_class(name, level, macro="QML_ELEMENT"):
    """Its property `level` has this value."""
    body = f"    {macro}\n    Q_PROPERTY(int level MEMBER level CONSTANT)\npublic:\n    int level = {level};"
    return f"#include <QtQml/qqml.h>\n{inline(name, body)}"


def qml_main(uri, name, condition="true"):
    """Prints the property `text` of an object of this type, or else the engine's errors."""
    return f"""#include <QCoreApplication>
#include <QFile>
#include <QQmlComponent>
#include <QQmlEngine>
#include <cstdio>
int main(int count, char **words)
{{
    QCoreApplication application(count, words);
    QQmlEngine engine;
    QQmlComponent component(&engine);
    component.setData("import {uri} 1.0\\n{name} {{}}", QUrl("qrc:/start.qml"));
    QObject *object = component.create();
    if ({condition})
        std::puts(qPrintable(object ? object->property("text").toString() : component.errorString()));
}}
"""


ALPHA = {**pair("Alpha", "alpha", PING), "main.cpp": main("alpha.h", "Alpha")}
LAMP = '<node><interface name="org.example.Lamp"><signal name="dimmed"/></interface></node>\n'
