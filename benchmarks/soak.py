"""Whether the server's memory levels off over a great many problems, as a Markdown table.

    python -m benchmarks.soak [--students 30] [--rounds 45]

The garbage collector makes memory rise and fall by 10 MiB within a few hundred problems, so a
leak shows only over many more than a class of browsers can type in a few minutes. The sessions
here send a browser's messages without one. The exit code is 1 if the peaks keep rising.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import repeat

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.classroom import first_experiment, problem_text
from benchmarks.timing import table_head, table_row
from ldlab import links
from tests.browser.harness import serving

# So small a cache is full after two or three rounds.
_CACHE_MB_EACH = 0.25
# About a tenth of what one problem's run and drawing take.
_LEAK_MB_EACH = 0.015
_STRETCHES = 5


class Session:
    def __init__(self, socket: ClientConnection, number: int) -> None:
        self.socket, self.number, self.box = socket, number, ""
        self.query = f"link={links.encoded(first_experiment(number))}"

    def solve(self, seed: int) -> None:
        """Open the page, or once it is open type another problem."""
        request = BackMsg()
        request.rerun_script.query_string = self.query
        if self.box:
            text = problem_text(self.number, seed)
            request.rerun_script.widget_states.widgets.add(id=self.box, string_value=text)
        self.socket.send(request.SerializeToString())
        reply, solved = ForwardMsg(), False
        while not reply.HasField("script_finished"):
            data = self.socket.recv(120, decode=False)
            reply, solved = ForwardMsg.FromString(data), solved or b'verdict\\":' in data
            self.box = reply.delta.new_element.text_area.id or self.box
        if not solved:
            raise RuntimeError(f"Session {self.number} was shown no run.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=45)
    options = parser.parse_args()
    count, length = options.students, max(options.rounds // _STRETCHES, 1)
    peaks = []
    with ExitStack() as stack:
        server = stack.enter_context(serving(env={"LDLAB_CACHE_MB": str(_CACHE_MB_EACH * count)}))
        address = server.url.replace("http", "ws") + "/_stcore/stream"
        sockets = (connect(address, max_size=None, proxy=None) for _ in range(count))
        sessions = [Session(stack.enter_context(s), seat) for seat, s in enumerate(sockets)]
        pool = stack.enter_context(ThreadPoolExecutor(count))
        print(table_head("Problems so far", "Least memory", "Most memory"))
        for first in range(0, _STRETCHES * length, length):
            sizes = []
            for seed in range(first, first + length):
                list(pool.map(Session.solve, sessions, repeat(seed)))
                sizes.append(psutil.Process(server.process.pid).memory_info().rss / 2**20)
            peaks.append(max(sizes))
            cells = (f"{size:.0f} MiB" for size in (min(sizes), max(sizes)))
            print(table_row((first + length) * count, *cells), flush=True)
    growth = (peaks[-1] - peaks[-3]) / (2 * length * count)
    print(f"\nOver the last two stretches the peak changed by {1024 * growth:+.1f} KiB a problem.")
    return int(growth > _LEAK_MB_EACH)


if __name__ == "__main__":
    sys.exit(main())
