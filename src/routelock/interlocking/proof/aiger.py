"""The joined model in binary AIGER, for ABC and other model checkers."""

from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.world import World


def as_aiger(world: World, bad: Wire, given: Wire | None = None) -> bytes:
    """One output, `bad`. A state in which `given` is false leads back to the start.

    So a model checker need not look at what might follow such a state.
    """
    c = world.c
    following = {
        node: (Wire(c, literal) & (given or c.true)).literal for node, literal in c.next.items()
    }
    latches = sorted(c.next)
    numbers = {0: 0}
    for node in (*(wire.literal >> 1 for wire in world.inputs), *latches):
        numbers[node] = 2 * len(numbers)
    leaves, ands = len(numbers), bytearray()
    count = leaves

    def literal(own: int) -> int:
        return numbers[own >> 1] ^ own & 1

    for node in c.cone([bad.literal, *following.values()], numbers):
        so_far, *others = map(literal, c.gates[node])
        for other in others:
            high, low = max(so_far, other), min(so_far, other)
            so_far, count = 2 * count, count + 1
            ands += _packed(so_far - high) + _packed(high - low)
        numbers[node] = so_far
    head = f"aig {count - 1} {len(world.inputs)} {len(latches)} 1 {count - leaves}"
    lines = [
        head,
        *(str(literal(following[node])) for node in latches),
        str(literal(bad.literal)),
        "",
    ]
    names = {wire.literal >> 1: " ".join(name) for name, wire in c.state.items()}
    comments = "".join(f"latch {place}: {names[node]}\n" for place, node in enumerate(latches))
    return "\n".join(lines).encode() + bytes(ands) + f"c\n{comments}".encode()


def _packed(number: int) -> bytes:
    digits = bytearray()
    while number > 127:
        digits.append(number & 127 | 128)
        number >>= 7
    return bytes([*digits, number])
