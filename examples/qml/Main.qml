import QtQuick 2.15
import QtQuick.Window 2.15
import Demo.App 1.0
import Demo.Controls 1.0

Window {
    width: 320
    height: 80
    visible: true

    Counter { id: counter; value: 6 }

    Dial {
        id: dial
        anchors.fill: parent
        value: counter.value
        onClicked: counter.step()
    }

    // With no screen there is nobody to click, so the program does that once and ends.
    Timer {
        running: Qt.platform.pluginName === "offscreen"
        interval: 1
        onTriggered: {
            dial.clicked()
            console.log(dial.label)
            Qt.quit()
        }
    }
}
