"""How cmd.exe and PowerShell cut a line into arguments. Whatever they would act on, and not pass on, fails."""

import re


def _split(line, special_outside, special_inside):
    assert line.count('"') % 2 == 0, line
    assert '\\"' not in line, line
    words = re.findall(r'(?:[^\s"]|"[^"]*")+', line)
    for word in words:
        outside, inside = "".join(word.split('"')[::2]), "".join(word.split('"')[1::2])
        assert not re.search(special_outside, outside), word
        assert not re.search(special_inside, inside), word
    return [word.replace('"', "") for word in words]


def cmd(line):
    """Single quotes are ordinary letters there."""
    assert not re.search("%.*%", line), line
    return _split(line, r"[&|<>^]", r"\n")


def powershell(line):
    return _split(line, r"[&|<>;(){}$`'‘’“”]|^[@#]", r"[$`“”„]")


def bash(run, line):
    return run("-c", f"printf '%s\\0' {line}", check=True).stdout.split("\0")[:-1]


def advice_in(message):
    """The overrides that a message offers."""
    return re.findall(
        r'"\+?(?:problem|candidates|task)\.[^"]+"|\+?(?:problem|candidates|task)\.[\w.]+=[^\s,;]+', message
    )
