#include "counter.h"

void Counter::step()
{
    ++m_value;
    emit valueChanged();
}
