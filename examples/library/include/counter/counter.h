#pragma once

#include <QObject>

namespace counter {

// No build script lists this header. The library owns it, since src/counting.cpp defines its members.
class Q_DECL_EXPORT Counter : public QObject
{
    Q_OBJECT

public:
    explicit Counter(QObject *parent = nullptr);

public slots:
    void increment();

signals:
    void changed(int value);

private:
    int value = 0;
};

}
