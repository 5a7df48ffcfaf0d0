#pragma once

#include <QWidget>
#include <memory>

namespace Ui {
class Window;
}

class Window : public QWidget
{
    Q_OBJECT

public:
    Window();
    ~Window() override;
    void pressButton();

signals:
    void greeted(const QString &text);

private slots:
    void on_button_clicked();

private:
    std::unique_ptr<Ui::Window> ui;
};
