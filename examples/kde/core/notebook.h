#ifndef NOTEBOOK_H
#define NOTEBOOK_H

#include <QObject>

class NotebookPrivate;

class Notebook : public QObject
{
    Q_OBJECT

public:
    Notebook();
    ~Notebook();
    void add(const QString &note);
    int saves() const;

Q_SIGNALS:
    void added(const QString &note);
#ifdef NOTES_WITH_UNDO
    void undone();
#endif

private:
    NotebookPrivate *const d;
    Q_PRIVATE_SLOT(d, void save())
};

#endif
