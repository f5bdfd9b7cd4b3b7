"""Users' text in the commands that messages suggest."""

import re
import shlex
import sys


def quoted(text: str) -> str:
    """In double quotes, which every shell takes, unless the text could break out of them.

    Windows has no other quotes that both of its shells take, so there such a text is quoted for PowerShell.
    """
    if sys.platform != "win32":
        return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
    if re.search('["“”„$`]|%.*%', text):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", text) + "'"
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", text) + '"'  # or the last backslash would escape the quote
