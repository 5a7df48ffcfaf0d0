"""The reasons why something is not carried over, each with what to do about it."""

from __future__ import annotations

from ..model import Project, Todo

CAUSES = {
    "command": ("A command needs the old build tool", "Write it with setup.rule or setup.test"),
    "configure_time": (
        "A command ran while configuring, and its result is now fixed",
        "Run it in the script if the result can change",
    ),
    "glob": (
        "A pattern was expanded once, so new files are not found",
        "List them by hand, or use setup.glob",
    ),
    "environment": (
        "An environment variable chose between ways to build",
        "The scripts have the way that was chosen; test os.environ for another",
    ),
    "source_tree": (
        "A file was written among the sources, and now goes into the build folder",
        "Delete an old copy, which would be found first",
    ),
    "template": (
        "A template could not be filled in as the old tool does, so its result was saved",
        "Edit the saved file, and not the template",
    ),
    "machine": ("A path of this machine is in the scripts", "Use setup.find, or make it an option"),
    "unknown": ("A setting shapes the build, and the scripts lack it", "Add it if you need it"),
    "packaging": ("Packages are not built", "Package what the goal install puts into destdir"),
    "language": ("A source is neither C nor C++", "Compile it with a rule or a tool of the host"),
    "compiler": ("The project was configured with another compiler", "Set CXX when you build"),
    "mode": (
        "More than flags differs between the modes",
        "The scripts have the default mode's; test setup.mode for the others",
    ),
    "moc": ("A file gets moc in a way that the scripts lack", "Give it a rule of its own"),
    "qml": ("A QML module has something that automoc's modules lack", "See qml.md of its manual"),
    "uri": ("A QML module's URI was no identifier, and is renamed", "Use the new one in the code"),
    "no_rule": ("A file is missing, or has no rule that could be carried over", "Write one"),
    "install": (
        "An install rule is code, or names what nothing makes",
        "Add it with setup.install",
    ),
    "test": ("A test has a property that the scripts lack", "Add it to setup.test if it matters"),
}


def add_todo(project: Project, cause: str, item: str) -> None:
    words, advice = CAUSES[cause]
    todo = next((todo for todo in project.todos if todo.cause == words), None)
    if todo is None:
        todo = Todo(words, advice)
        project.todos.append(todo)
    if item not in todo.items:
        todo.items.append(item)
