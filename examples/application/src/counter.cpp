#include "counter.h"

void Counter::setText(const QString &text)
{
    const QString simple = text.simplified();
    const int words = simple.isEmpty() ? 0 : int(simple.count(' ')) + 1;
    if (words != m_words) {
        m_words = words;
        emit wordsChanged(words);
    }
}
