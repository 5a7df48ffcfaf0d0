#include "editor.h"
#include "notebook.h"

#include <QFile>
#include <cstdio>

class Printer : public QObject
{
    Q_OBJECT

public Q_SLOTS:
    void print(const QString &note) { std::printf("added: %s\n", qPrintable(note)); }
};

// Opens no window, since Qt 4 cannot do so without a display.
int main()
{
    Notebook notebook;
    Printer printer;
    QObject::connect(&notebook, SIGNAL(added(QString)), &printer, SLOT(print(QString)));

    QFile file(":/first.txt");
    if (file.open(QIODevice::ReadOnly))
        notebook.add(file.readAll().trimmed());
    std::printf("saves: %d\n", notebook.saves());
    std::printf("undo: %s\n", notebook.metaObject()->indexOfSignal("undone()") < 0 ? "no" : "yes");
    std::printf("editor: %s\n", Editor::staticMetaObject.className());
}

#include "main.moc"
