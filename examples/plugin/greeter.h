#pragma once

#include <QString>
#include <QtPlugin>

class Greeter
{
public:
    virtual ~Greeter() = default;
    virtual QString greeting() const = 0;
};

Q_DECLARE_INTERFACE(Greeter, "org.example.Greeter")
