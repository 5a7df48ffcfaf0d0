#ifndef EDITOR_H
#define EDITOR_H

#include <QWidget>

class Editor : public QWidget
{
    Q_OBJECT

public:
    Editor();
};

#endif
