"""Work for the executors' tests. It is a module of its own so that workers can import it."""

import os
import signal


def square_or_die(number):
    if number % 5 == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    return number**2


def square(number):
    return number**2
