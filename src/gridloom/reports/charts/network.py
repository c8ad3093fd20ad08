"""Places and the links between them, as a diagram."""

from typing import Any

import numpy as np

from gridloom.reports.blocks import Network
from gridloom.reports.charts.figure import Canvas, Figure, label, peak, plain, text
from gridloom.reports.numbers import quantity

STANDING, ADDED, PLACE = "#9aa5b1", "#d55e00", "#dbe7f3"
WIDEST, ROUNDS = 11, 200


def draw_network(chart: Network, canvas: Canvas) -> Figure | None:
    if not chart.links:
        return None
    names, sizes = list(chart.places), np.array([place.size for place in chart.places.values()])
    x, y = _positions(chart)
    widest, middles = peak([link.capacity for link in chart.links]) or 1, []
    data: list[dict[str, Any]] = []
    seen: dict[frozenset[str], int] = {}
    for link in chart.links:
        ends = [names.index(link.start), names.index(link.end)]
        # Parallel links bow apart.
        rank = seen[frozenset(link[1:3])] = seen.get(frozenset(link[1:3]), -1) + 1
        a, b = (x[at] + 1j * y[at] for at in sorted(ends))
        middle = (a + b) / 2 + 0.08j * (b - a) * ((rank + 1) // 2) * (-1) ** rank
        middles.append(middle)
        path = {"x": plain([a.real, middle.real, b.real]), "y": plain([a.imag, middle.imag, b.imag])}
        if link.capacity <= 1e-6 * widest:
            line = {"color": STANDING, "width": 1, "dash": "dot"}
            data.append({"type": "scatter", "mode": "lines", **path, "line": line, "hoverinfo": "skip"})
        # What was added shows on either side of what stood.
        for size, color in ((link.capacity, ADDED), (link.existing, STANDING)):
            if size > 1e-6 * widest and (color == STANDING or link.capacity - link.existing > 1e-6 * widest):
                line = {"color": color, "width": 1 + WIDEST * size / widest, "shape": "spline"}
                data.append({"type": "scatter", "mode": "lines", **path, "line": line, "hoverinfo": "skip"})
    notes = [f"{link.name}: {quantity(link.capacity, chart.unit)}, {link.note}" for link in chart.links]
    hover = {"type": "scatter", "hovertemplate": "%{customdata}<extra></extra>"}
    data += [
        {
            **hover,
            "mode": "markers",
            "x": plain(np.real(middles)),
            "y": plain(np.imag(middles)),
            "customdata": list(map(text, notes)),
            "marker": {"size": 5, "color": "#555555"},
        },
        {
            **hover,
            "mode": "markers+text",
            "x": plain(x),
            "y": plain(y),
            "text": list(map(label, names)),
            "cliponaxis": False,
            "customdata": [text(f"{name}: {place.note}") for name, place in chart.places.items()],
            "marker": {
                "size": plain(22 + 26 * np.sqrt(sizes / (peak(sizes) or 1))),
                "color": PLACE,
                "opacity": 1,
                "line": {"color": "#1f4e79", "width": 1},
            },
        },
    ]
    layout = {
        "showlegend": False,
        "hovermode": "closest",
        "height": 380 if len(names) < 7 else 680,
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
    }
    return Figure.of(chart, data, layout, wide=True)


def _positions(chart: Network) -> tuple[np.ndarray, np.ndarray]:
    """By their coordinates if all have them, and else at distances that follow the number of links."""
    east, north = np.array([place[:2] for place in chart.places.values()], dtype=float).T
    if np.isfinite(east + north).all():
        return east * np.cos(np.radians(north.mean())), north
    names, count = list(chart.places), len(east)
    hops = np.where(np.eye(count), 0.0, np.inf)
    for link in chart.links:
        a, b = names.index(link.start), names.index(link.end)
        hops[a, b] = hops[b, a] = 1
    for via in range(count):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    # Stress majorisation, from the classical scaling of those distances. The circle parts places that tie.
    centred = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centred @ hops**2 @ centred / 2)
    at = axes[:, -2:] * np.sqrt(abs(sizes[-2:])) @ [1j, 1] + 0.1 * np.exp(
        2j * np.pi * np.arange(count) / count
    )
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(ROUNDS):
        apart = at[:, None] - at
        wanted = (weights * (at + hops * apart / np.maximum(abs(apart), 1e-9))).sum(axis=1) / weights.sum(
            axis=1
        )
        at = (at + wanted) / 2
    return at.real, at.imag
