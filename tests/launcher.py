"""Starts `kwg` as a process that is forked from one with its imports done, which saves each command two seconds.

`launcher.py SOCKET` serves until its standard input closes. `launcher.py SOCKET -- ARGUMENTS` then behaves as
`python -m kwg ARGUMENTS`: same folder, environment, streams and exit status. Signals do not reach the command, and
libraries have read their settings already, so tests of those start Python afresh. `-c CODE` runs that code instead,
and an experiment's workers start in that way too. A command is killed if its launcher is.
"""

import json
import os
import select
import socket
import sys
from types import ModuleType

PRELOADED = ["kwg.cli", "kwg.api", "kwg.report.page", "kwg.experiment.runner", "kwg.experiment.reporting"]


def request(address, arguments):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"?"], [0, 1, 2])
        server.sendall(json.dumps([arguments, os.getcwd(), dict(os.environ)]).encode() + b"\n")  # noqa: PTH109
        return int(server.recv(16))


def preload():
    import gc
    import importlib

    import numba

    for name in PRELOADED:
        importlib.import_module(name)
    numba.njit(lambda: 0)()
    gc.freeze()


def serve(address):
    """Returns only in a command's own process, with what it was asked for."""
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(address)
    listener.listen()
    print("listening", flush=True)
    preload()
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as client:
            if os.fork() == 0:
                streams, line = socket.recv_fds(client, 1, 3)[1], client.makefile().readline()
                if (command := os.fork()) == 0:
                    return streams, *json.loads(line)
                attend(command, client, streams)
    sys.exit()


def attend(command, client, streams):
    import threading

    for stream in streams:
        os.close(stream)
    threading.Thread(target=lambda: client.recv(1) or os.kill(command, 9), daemon=True).start()
    try:
        client.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(command, 0)[1]))
    finally:
        os._exit(0)


def become(streams, arguments, folder, environment):
    from kwg.cli import main
    from kwg.parallel import supervisor

    supervisor.PYTHON = [sys.executable, "-S", *sys.argv, "--"]
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", closefd=False) for number in (1, 2))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv, sys.path[0] = ["kwg", *arguments], folder
    if arguments[:1] == ["-c"]:
        sys.modules["__main__"] = script = ModuleType("__main__")
        del sys.argv[1:3]
        exec(arguments[1], vars(script))
    else:
        main()


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(request(sys.argv[1], sys.argv[3:]))
    become(*serve(sys.argv[1]))
