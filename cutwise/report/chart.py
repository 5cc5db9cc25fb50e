"""Axes, lines and bands as inline SVG."""

import math

import numpy as np

from cutwise.report.markup import legend, text
from scuc.arrays import Floats

WIDTH, LEFT, RIGHT = 960, 84, 944
BLUE, PALE_BLUE, ORANGE, RED, INK, GRID = (
    "#2b6cb0", "#cfe0f3", "#d9771c", "#c62f21", "#1d2530", "#e1e5ea",
)  # fmt: skip
_TOP, _BELOW = 10, 40


def svg(description: str, height: float, parts: list[str]) -> str:
    opening = f'<svg viewBox="0 0 {WIDTH} {height:g}" role="img" aria-label="{text(description)}">'
    return f"{opening}{''.join(parts)}</svg>"


def label(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text(words)}</text>'


def ticks(low: float, high: float, finest: float = 0.0) -> Floats:
    """Two or more round numbers that enclose the range."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1):
        margin = max(0.01 * abs(high), 1)
        low, high = (low - margin if low else 0), high + margin
    rough = max((high - low) / 6, finest)
    power = 10.0 ** math.floor(math.log10(rough))
    spacing = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return spacing * np.arange(math.floor(low / spacing + 1e-9), math.ceil(high / spacing) + 1.0)


def step_axis(steps: int, minutes: int, left: float, y: float) -> list[str]:
    """Steps are numbered from 1, as in the tables, under the middle of their columns."""
    every = math.ceil(steps / 24)
    numbers = [
        label(left + (number - 0.5) * (RIGHT - left) / steps, y + 16, str(number))
        for number in range(every, steps + 1, every)
    ]
    title = "Hour" if minutes == 60 else f"Step of {minutes} minutes"
    return [*numbers, label((left + RIGHT) / 2, y + 34, title)]


def _numbered(marks: Floats) -> list[tuple[float, str]]:
    decimals = max(0, -math.floor(math.log10(marks[1] - marks[0]) + 1e-6))
    return [(mark, f"{mark + 0.0:,.{decimals}f}") for mark in marks.tolist()]


class Chart:
    """Values that hold from one edge to the next, drawn as stairs. What is nan is left out."""

    def __init__(self, title: str, edges: Floats, marks: Floats, height: int = 260) -> None:
        """`edges` run from 0 to 1 across the plot, and `marks` are the vertical axis's ticks."""
        self._title, self._height, self._marks = title, height, marks
        self._bottom = height - _BELOW
        self._left = max(LEFT, 30 + 8 * max(len(words) for _, words in _numbered(marks)))
        self._x = self._left + np.repeat(edges, 2)[1:-1] * (RIGHT - self._left)
        self._legend: list[tuple[str, str]] = []
        turned = f'transform="translate(12 {(_TOP + self._bottom) / 2}) rotate(-90)"'
        self._parts = [f'<text {turned} text-anchor="middle">{text(title)}</text>']
        for mark, words in _numbered(marks):
            y = float(self._y(np.array(mark)))
            self._parts.append(f'<path d="M{self._left} {y:.1f}H{RIGHT}" stroke="{GRID}"/>')
            self._parts.append(label(self._left - 8, y + 4, words, "end"))

    @classmethod
    def by_step(cls, title: str, minutes: int, *extremes: Floats, height: int = 260) -> "Chart":
        """A chart with room for zero and for each of the (T,) `extremes`."""
        steps, values = len(extremes[0]), np.concatenate([[0.0], *extremes]).round(6)
        chart = cls(title, np.linspace(0, 1, steps + 1), ticks(values.min(), values.max()), height)
        chart._parts += step_axis(steps, minutes, chart._left, chart._bottom)
        return chart

    def horizontal_axis(self, title: str, marks: Floats) -> None:
        for mark, words in _numbered(marks):
            x = self._left + mark / marks[-1] * (RIGHT - self._left)
            self._parts.append(label(x, self._bottom + 16, words))
        self._parts.append(label((self._left + RIGHT) / 2, self._bottom + 34, title))

    def band(self, name: str, colour: str, low: Floats, high: Floats) -> None:
        outline = " ".join(self._points(high) + self._points(low)[::-1])
        self._add(name, colour, "polygon", f'points="{outline}" fill="{colour}"')

    def line(self, name: str, colour: str, values: Floats) -> None:
        if points := " ".join(self._points(values)):
            stroke = f'fill="none" stroke="{colour}" stroke-width="2"'
            self._add(name, colour, "polyline", f'points="{points}" {stroke}')

    def whiskers(self, name: str, colour: str, low: Floats, high: Floats, at: float) -> None:
        """`at` is how far across its step each one stands, from 0 to 1."""
        middles = self._x.reshape(-1, 2) @ np.array([1 - at, at])
        half = min(4.0, (self._x[1] - self._x[0]) / 6)
        path = "".join(
            f"M{x - half:.1f} {start:.1f}h{2 * half:.1f}M{x:.1f} {start:.1f}V{end:.1f}"
            f"m{-half:.1f} 0h{2 * half:.1f}"
            for x, start, end in zip(middles, self._y(low), self._y(high), strict=True)
        )
        self._add(name, colour, "path", f'd="{path}" fill="none" stroke="{colour}"')

    def html(self) -> str:
        return svg(self._title, self._height, self._parts) + legend(self._legend)

    def _add(self, name: str, colour: str, tag: str, attributes: str) -> None:
        self._parts.append(f"<{tag} {attributes}><title>{text(name)}</title></{tag}>")
        self._legend.append((name, colour))

    def _y(self, values: Floats) -> Floats:
        share = (values - self._marks[0]) / (self._marks[-1] - self._marks[0])
        return np.asarray(self._bottom - np.clip(share, 0, 1) * (self._bottom - _TOP))

    def _points(self, values: Floats) -> list[str]:
        pairs = zip(self._x.tolist(), np.repeat(self._y(values), 2).tolist(), strict=True)
        return [f"{x:.1f},{y:.1f}" for x, y in pairs if not math.isnan(y)]
