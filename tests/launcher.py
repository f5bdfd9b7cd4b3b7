"""Starts `kwg` as a process that is forked from one with its imports done, which saves each command two seconds.

`launcher.py SOCKET` serves until its standard input closes. `launcher.py SOCKET -- ARGUMENTS` then behaves as
`python -m kwg ARGUMENTS`: same folder, environment, streams and exit status. Signals do not reach the command, and
libraries have read their settings already, so tests of those start Python afresh. `-c CODE` runs that code instead,
and the command's own workers are forked too, so tests of what reaches a new worker start afresh as well.
"""

import json
import os
import select
import socket
import sys
from types import ModuleType

PRELOADED = ["kwg.cli", "kwg.api", "kwg.experiment.runner", "kwg.experiment.reporting"]


def request(address, arguments):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"?"], [0, 1, 2])
        server.sendall(json.dumps([arguments, os.getcwd(), dict(os.environ)]).encode() + b"\n")  # noqa: PTH109
        return int(server.recv(16))


def preload():
    import gc
    import importlib

    import kwg
    from kwg.report.page import report_page

    for name in PRELOADED:
        importlib.import_module(name)
    for example in ("plant", "shop"):  # which loads the kernels and the fonts
        plant = kwg.read_plant(f"kwg/examples/{example}.toml")
        report_page(kwg.solve(plant, generations=0, effort=1, jobs=1), plant)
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
    import contextlib
    import threading

    def kill_if_abandoned():
        with contextlib.suppress(OSError):
            client.recv(1)
            os.kill(command, 9)

    for stream in streams:
        os.close(stream)
    threading.Thread(target=kill_if_abandoned, daemon=True).start()
    try:
        client.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(command, 0)[1]))
    finally:
        os._exit(0)


def become(streams, arguments, folder, environment):
    import multiprocessing

    from kwg.cli import main
    from kwg.parallel import process_pool, supervisor

    executor, fork = process_pool.ProcessPoolExecutor, multiprocessing.get_context("fork")
    process_pool.ProcessPoolExecutor = lambda *own, env, **named: executor(*own, **named, context=fork)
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


def leave(status):
    """As Python does, but without taking every module apart, which is most of a short command's time."""
    import atexit
    import threading

    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(request(sys.argv[1], sys.argv[3:]))
    request_served = serve(sys.argv[1])
    try:
        become(*request_served)
    except SystemExit as stop:
        leave(stop.code or 0)
    leave(0)
