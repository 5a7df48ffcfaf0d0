#include "counter.h"

#include <QFile>
#include <QTest>

class TestWords : public QObject
{
    Q_OBJECT

private slots:
    void countsAFile()
    {
        QFile file(QFINDTESTDATA("data/sample.txt"));
        QVERIFY(file.open(QIODevice::ReadOnly));
        Counter counter;
        counter.setText(file.readAll());
        QCOMPARE(counter.words(), 6);
    }
};

QTEST_APPLESS_MAIN(TestWords)
