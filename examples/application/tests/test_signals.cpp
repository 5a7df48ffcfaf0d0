#include "counter.h"

#include <QSignalSpy>
#include <QTest>

class TestSignals : public QObject
{
    Q_OBJECT

private slots:
    void reportsOnlyChanges()
    {
        Counter counter;
        QSignalSpy spy(&counter, &Counter::wordsChanged);
        counter.setText("one");
        counter.setText("other");
        QCOMPARE(spy.count(), 1);
    }
};

QTEST_APPLESS_MAIN(TestSignals)
