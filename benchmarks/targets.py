"""The usual kinds of target."""

from collections.abc import Sequence

from benchmarks.contenders import GRAPHSCALE
from benchmarks.model import Contender, Result, Target, Verdict


def right(case: str, text: str, ours: Contender = GRAPHSCALE) -> Target:
    """Met when the row finishes and passes its check."""
    return Target(f"{case}: {text}", [(case, ours.name)], [], lambda _: Verdict(True, "check passed"))


def within(case: str, seconds: float, ours: Contender = GRAPHSCALE) -> Target:
    def judge(results: list[Result]) -> Verdict:
        return Verdict(results[0].seconds < seconds, f"{results[0].seconds:.2f} s")

    return Target(f"{case}: under {seconds:g} s", [(case, ours.name)], [], judge)


def memory(case: str, gigabytes: float, ours: Contender = GRAPHSCALE) -> Target:
    def judge(results: list[Result]) -> Verdict:
        peak = results[0].peak_bytes / 1e9
        return Verdict(peak <= gigabytes, f"{peak:.2f} GB")

    return Target(f"{case}: at most {gigabytes:g} GB", [(case, ours.name)], [], judge)


def faster(case: str, peers: Sequence[Contender], factor: float = 1, ours: Contender = GRAPHSCALE) -> Target:
    def judge(results: list[Result]) -> Verdict:
        best = min(results[1:], key=lambda result: result.seconds)
        ratio = best.seconds / results[0].seconds
        if best.status == "timeout":  # Only a lower bound: it can meet the target, but not miss it.
            return Verdict(True if ratio >= factor else None, f"over {ratio:.2f}×")
        return Verdict(ratio >= factor, f"{ratio:.2f}×")

    margin = f"at least {factor:g} times " if factor != 1 else ""
    text = f"{case}: {margin}faster than {' and '.join(peer.name for peer in peers)}"
    return Target(text, [(case, ours.name)], [(case, peer.name) for peer in peers], judge)


def at_most_times(ours: tuple[str, str], theirs: tuple[str, str], factor: float) -> Target:
    """Each is a case and the name of a contender."""

    def judge(results: list[Result]) -> Verdict:
        ratio = results[0].seconds / results[1].seconds
        return Verdict(ratio <= factor, f"{ratio:.2f}×")

    rival = theirs[1] if theirs[0] == ours[0] else theirs[0]
    return Target(f"{ours[0]}: at most {factor:g} times as long as {rival}", [ours], [theirs], judge)


def linear(small: str, large: str, ours: Contender = GRAPHSCALE) -> Target:
    def judge(results: list[Result]) -> Verdict:
        time = results[1].seconds / results[0].seconds
        size = results[1].input_bytes / results[0].input_bytes
        return Verdict(time <= size, f"time {time:.2f}×, data {size:.2f}×")

    text = f"{small} to {large}: time grows no faster than the data"
    return Target(text, [(small, ours.name), (large, ours.name)], [], judge)
