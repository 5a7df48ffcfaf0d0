#pragma once

#include <QObject>

#ifdef BUILDING_COUNTER
#define COUNTER_EXPORT Q_DECL_EXPORT
#else
#define COUNTER_EXPORT Q_DECL_IMPORT
#endif

// Counts the words of a text.
class COUNTER_EXPORT Counter : public QObject
{
    Q_OBJECT

public:
    int words() const { return m_words; }

public slots:
    void setText(const QString &text);

signals:
    void wordsChanged(int words);

private:
    int m_words = 0;
};
