#ifndef NOTEBOOK_P_H
#define NOTEBOOK_P_H

#include <QObject>

class NotebookPrivate;

class Journal : public QObject
{
    Q_OBJECT

public:
    explicit Journal(NotebookPrivate *d) : d(d) {}

private:
    NotebookPrivate *const d;
    Q_PRIVATE_SLOT(d, void save())
};

class NotebookPrivate
{
public:
    NotebookPrivate() : journal(this), saves(0) {}
    void save() { ++saves; }

    Journal journal;
    int saves;
};

#endif
