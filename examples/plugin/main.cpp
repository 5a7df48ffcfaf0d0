#include "greeter.h"

#include <QCoreApplication>
#include <QJsonObject>
#include <QPluginLoader>
#include <cstdio>

int main(int argc, char **argv)
{
    QCoreApplication app(argc, argv);
    QPluginLoader loader(app.applicationDirPath() + "/french");
    auto *greeter = qobject_cast<Greeter *>(loader.instance());
    if (!greeter) {
        std::puts(qPrintable(loader.errorString()));
        return 1;
    }
    QString language = loader.metaData().value("MetaData").toObject().value("language").toString();
    std::printf("%s: %s\n", qPrintable(language), qPrintable(greeter->greeting()));
}
