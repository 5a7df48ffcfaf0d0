#include "notebook.h"
#include "notebook_p.h"

Notebook::Notebook() : d(new NotebookPrivate)
{
    connect(this, SIGNAL(added(QString)), this, SLOT(save()));
    connect(this, SIGNAL(added(QString)), &d->journal, SLOT(save()));
}

Notebook::~Notebook()
{
    delete d;
}

void Notebook::add(const QString &note)
{
    Q_EMIT added(note);
}

int Notebook::saves() const
{
    return d->saves;
}

// In KDE's style, notebook.moc means the header.
#include "notebook.moc"
#include "moc_notebook_p.cpp"
