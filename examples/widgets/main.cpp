#include "window.h"

#include <QApplication>
#include <cstdio>

int main(int argc, char **argv)
{
    QApplication app(argc, argv);
    Window window;
    window.show();
    if (app.platformName() != "offscreen")
        return app.exec();

    // With no screen there is nobody to press the button.
    QObject::connect(&window, &Window::greeted, [](const QString &text) { std::puts(qPrintable(text)); });
    window.pressButton();
}
