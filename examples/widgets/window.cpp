#include "window.h"
#include "ui_window.h"

#include <QFile>

Window::Window() : ui(new Ui::Window)
{
    ui->setupUi(this);
}

Window::~Window() = default;

void Window::pressButton()
{
    ui->button->click();
}

void Window::on_button_clicked()
{
    QFile file(":/greeting.txt");
    if (file.open(QIODevice::ReadOnly))
        ui->label->setText(file.readAll().trimmed());
    emit greeted(ui->label->text());
}
