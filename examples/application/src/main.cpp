#include "counter.h"

#include <QApplication>
#include <QLineEdit>
#include <QTranslator>
#include <cstdio>

const char *appVersion(); // the build writes this into version.cpp

int main(int argc, char **argv)
{
    QApplication app(argc, argv);
    QTranslator translator;
    if (translator.load(QLocale(), "app", "_", app.applicationDirPath() + "/../share/app"))
        app.installTranslator(&translator);

    QLineEdit editor;
    Counter counter;
    QObject::connect(&editor, &QLineEdit::textChanged, &counter, &Counter::setText);
    QObject::connect(&counter, &Counter::wordsChanged, &editor, [&editor](int words) {
        editor.setWindowTitle(QApplication::translate("main", "Words: %1").arg(words));
    });
    editor.setText("Type some words");
    editor.show();
    if (app.platformName() != "offscreen")
        return app.exec();

    // With no screen there is nobody to type.
    std::printf("%s (%s)\n", qPrintable(editor.windowTitle()), appVersion());
}
