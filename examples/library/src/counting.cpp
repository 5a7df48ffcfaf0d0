#include <counter/counter.h>

namespace counter {

Counter::Counter(QObject *parent) : QObject(parent) {}

void Counter::increment()
{
    emit changed(++value);
}

}
