#include "range.h"

int Range::maximum() const
{
    return 10;
}
