#include "greeter.h"

#include <QObject>

// A class in a source needs no #include "french.moc". Editing french.json rebuilds the plugin.
class French : public QObject, public Greeter
{
    Q_OBJECT
    Q_PLUGIN_METADATA(IID "org.example.Greeter" FILE "french.json")
    Q_INTERFACES(Greeter)

public:
    QString greeting() const override { return "Bonjour"; }
};
