"""Ways to damage the interlocking's equations. Each returns a function of a `MonkeyPatch`."""

import inspect
import sys
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import pytest

from routelock.api.proving import model_of
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.logic.circuit import Circuit
from routelock.interlocking.proof.playback import Playback
from support.bench import subject
from support.edited_stations import STATIONS


@dataclass(frozen=True)
class Edit:
    """One fault in the equations. `harmless` is the reason why it is not unsafe."""

    name: str
    station: str
    apply: Callable
    harmless: str = ""


@cache
def subject_named(station):
    return subject(STATIONS[station](), overlaps="distance" if station == "bypass" else "routes")


def _wiring(own):
    c = Logic(own.site).circuit
    return c.gates, c.next, [timer.seconds for timer in c.timers.values()]


def verdict_on(edit, effort):
    """An edit that changes nothing is an error, and so is a trace that does not replay."""
    own = subject_named(edit.station)
    sound = _wiring(own)
    with pytest.MonkeyPatch.context() as patch:
        edit.apply(patch)
        assert _wiring(own) != sound, f"'{edit.name}' no longer changes the equations"
        verdict = model_of(own).prove(effort=effort)
        if verdict.result == "refuted":
            model = model_of(own)
            hazard = Playback(model.world, model.hazards, None).play(verdict.trace)
            assert hazard and hazard.words == verdict.hazard, edit.name
    return verdict


def _in_equations(module=""):
    """Whether the patched method was called by the equations. The prover sees the sound one."""
    frame = sys._getframe(2)
    while frame.f_globals["__name__"].endswith("logic.circuit"):
        frame = frame.f_back
    return f".equations.{module}" in frame.f_globals["__name__"]


def without(owner, method, words):
    """Take out the conditions that say so."""

    def apply(patch):
        sound = getattr(owner, method)

        def damaged(*arguments, **named):
            return [need for need in sound(*arguments, **named) if words not in need.words]

        patch.setattr(owner, method, damaged)

    return apply


def rewritten(owner, method, old, new):
    """Replace a piece of a function's source, which must be there once."""

    def apply(patch):
        function = inspect.unwrap(getattr(owner, method))
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(old) == 1, f"'{old}' is no longer in {method}: rewrite this edit"
        made = {}
        exec(source.replace(old, new), function.__globals__, made)
        patch.setattr(owner, method, made[method])

    return apply


def replaced(owner, method, value):
    """A method that gives a wire gives true or false."""

    def apply(patch):
        patch.setattr(owner, method, lambda own, *_: own.c.true if value else own.c.false)

    return apply


def _constant(method, word, value, module):
    def apply(patch):
        sound = getattr(Circuit, method)

        def damaged(c, *name):
            if name[0] == word and _in_equations(module):
                return c.true if value else c.false
            return sound(c, *name)

        patch.setattr(Circuit, method, damaged)

    return apply


def report(word, value, module=""):
    """The equations, or one module of them, take this report of the field as constant."""
    return _constant("sensor", word, value, module)


def ignored(word):
    """The operator can give this command, and nothing comes of it."""

    def apply(patch):
        sound = Circuit.command

        def damaged(c, *name):
            wire = sound(c, *name)
            return c.false if name[0] == word else wire

        patch.setattr(Circuit, "command", damaged)

    return apply


def _latch(word, equation):
    def apply(patch):
        sound = Logic.__init__

        def damaged(logic, site):
            sound(logic, site)
            c = logic.circuit
            for name, latch in list(c.state.items()):
                if name[: len(word.split(":"))] == tuple(word.split(":")):
                    following = type(latch)(c, c.next[latch.literal >> 1])
                    latch.follows(equation(c, latch, following))

        patch.setattr(Logic, "__init__", damaged)

    return apply


def never_set(word):
    """Each latch of this name stays false. A colon parts the words of a longer name."""
    return _latch(word, lambda c, latch, following: c.false)


def always_set(word):
    return _latch(word, lambda c, latch, following: c.true)


def never_reset(word):
    return _latch(word, lambda c, latch, following: latch | following)


def not_held(word):
    """It falls again in the cycle after it rose."""
    return _latch(word, lambda c, latch, following: ~latch & following)


def timed(word, factor):
    """Each timer of this name is set to so many times its length."""

    def apply(patch):
        sound = Circuit.alarm

        def damaged(c, seconds, running, *name):
            return sound(c, seconds * factor if name[0] == word else seconds, running, *name)

        patch.setattr(Circuit, "alarm", damaged)

    return apply


def at_once(word):
    """Each timer of this name has run out as soon as it starts."""

    def apply(patch):
        sound = Circuit.alarm

        def damaged(c, seconds, running, *name):
            return running if name[0] == word else sound(c, seconds, running, *name)

        patch.setattr(Circuit, "alarm", damaged)

    return apply
