"""How a step speaks without printing: errors, warnings, automatic choices and progress."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

Progress = Callable[[int, int], None]
"""Called with the units of work done and their total."""

LOG = logging.getLogger("swepwe")


class SwepweError(ValueError):
    """Bad data. The message names the cause and, where there is one, the remedy."""


class SwepweWarning(UserWarning):
    """The step gave a result, but there is a reason to doubt it."""

    doubt: "Doubt"


class Doubt(str):
    """The text of a warning.

    One about the measurement may have a `topic`, which is the kind of the check in `diagnose` that speaks of the same
    flaw. It is `grave` if that flaw would be taken for a fault of the antenna. One about a single set of a file has
    that set's `frequency`.
    """

    topic = ""
    grave = False
    frequency: float | None = None


def warn(text: str, *, topic: str = "", grave: bool = False, frequency: float | None = None) -> None:
    warning = SwepweWarning(text)
    warning.doubt = Doubt(text)
    vars(warning.doubt).update(topic=topic, grave=grave, frequency=frequency)
    warnings.warn(warning, stacklevel=3)


def report(text: str, **chosen: object) -> None:
    """Log one line about an automatic choice or a finding. `chosen` goes into the file's history."""
    LOG.info(text, extra={"chosen": chosen})


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put the name of a file or a set in front of any error raised inside."""
    try:
        yield
    except SwepweError as error:
        if not subject or str(error).startswith(str(subject)):
            raise
        raise SwepweError(f"{subject}: {error}") from None


@contextmanager
def quietly() -> Iterator[None]:
    """Run a step as part of another, whose user could not act on its reports and warnings."""
    silent, LOG.disabled = LOG.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SwepweWarning)
            yield
    finally:
        LOG.disabled = silent


@contextmanager
def doubts(*, reports: bool = False) -> Iterator[list[Doubt]]:
    """Like `quietly`, but the warnings are gathered, to be said in another way. `reports` lets those through."""
    texts: list[Doubt] = []
    with warnings.catch_warnings() if reports else quietly():
        warnings.simplefilter("always", SwepweWarning)
        others = warnings.showwarning
        warnings.showwarning = lambda message, category, *rest, **more: (
            texts.append(getattr(message, "doubt", Doubt(message)))
            if issubclass(category, SwepweWarning)
            else others(message, category, *rest, **more)
        )
        yield texts


def counted(items: Sequence[T], progress: Progress | None) -> Iterator[T]:
    """Yield the items, and tell `progress` after each."""
    for done, item in enumerate(items, start=1):
        yield item
        if progress:
            progress(done, len(items))


def check_choice(name: str, value: object, allowed: Iterable[str]) -> None:
    """Refuse a value that is not among the allowed ones, and suggest the nearest."""
    options = list(allowed)
    if value in options:
        return
    from difflib import get_close_matches

    nearest = get_close_matches(str(value), options, n=1)
    hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
    raise SwepweError(f"unknown {name} {value!r}. {hint}Choose from: {', '.join(options)}.")


def explain(error: BaseException) -> str:
    """A failure in one line."""
    if isinstance(error, MemoryError):
        return "out of memory. Take fewer sets, a smaller grid or a lower N."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'standard output'}: {error.strerror}."
    return str(error) if isinstance(error, SwepweError | OSError) else f"{type(error).__name__}: {error}"
