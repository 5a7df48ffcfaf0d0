import QtQuick 2.15
import Demo.Controls 1.0

Item {
    id: dial

    property int value
    readonly property string label: "Dial at " + value + " of " + range.maximum

    signal clicked()

    Range { id: range }
    Rectangle { width: dial.width * dial.value / range.maximum; height: dial.height; color: "lightsteelblue" }
    Text { anchors.centerIn: parent; text: dial.label }
    MouseArea { anchors.fill: parent; onClicked: dial.clicked() }
}
