#include "editor.h"
#include "ui_editor.h"

Editor::Editor()
{
    Ui::Editor().setupUi(this);
}
