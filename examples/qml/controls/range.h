#pragma once

#include <QObject>
#include <QtQml/qqml.h>

class Range : public QObject
{
    Q_OBJECT
    QML_ELEMENT
    Q_PROPERTY(int maximum READ maximum CONSTANT)

public:
    int maximum() const;
};
