#pragma once

#include <QObject>
#include <QtQml/qqml.h>

class Counter : public QObject
{
    Q_OBJECT
    QML_ELEMENT
    Q_PROPERTY(int value MEMBER m_value NOTIFY valueChanged)

public:
    Q_INVOKABLE void step();

signals:
    void valueChanged();

private:
    int m_value = 0;
};
