// Plays compiler, archiver and moc, so that nearly all of a build's time is the host's and automoc's.
#include <cstdio>
#include <string>

int main(int argc, char **argv)
{
    std::string output, last = argv[argc - 1];
    for (int i = 1; i < argc; ++i) {
        std::string word = argv[i];
        if ((word == "-o" || word == "rc" || word == "rcs") && i + 1 < argc)
            output = argv[i + 1];
        else if (word.size() > 2 && word.compare(0, 2, "-o") == 0)
            output = word.substr(2);
    }
    if (output.empty())
        return 0;
    std::FILE *file = std::fopen(output.c_str(), "w");
    if (!file)
        return 1;
    // As long as a small class's real moc output, since the hosts hash it.
    std::fprintf(file, "const QMetaObject X::staticMetaObject; // %s\n%4000s\n", last.c_str(), "");
    return std::fclose(file) != 0;
}
