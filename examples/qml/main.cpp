#include <QGuiApplication>
#include <QQmlApplicationEngine>

int main(int argc, char **argv)
{
    QGuiApplication application(argc, argv);
    QQmlApplicationEngine engine(QUrl("qrc:/qt/qml/Demo/App/Main.qml"));
    return engine.rootObjects().isEmpty() ? 1 : application.exec();
}
