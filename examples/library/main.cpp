#include <counter/counter.h>
#include <cstdio>

int main()
{
    counter::Counter counter;
    QObject::connect(&counter, &counter::Counter::changed, [&](int value) {
        std::printf("%s is at %d\n", counter.metaObject()->className(), value);
    });
    counter.increment();
}
