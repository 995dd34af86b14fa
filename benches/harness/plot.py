"""A small log-log chart in SVG."""

import math

COLOURS = ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#d8a800"]
LEFT, RIGHT, TOP, BOTTOM = 80, 560, 20, 300


def log_log(curves: dict[str, list[tuple[float, float]]], x_title: str, y_title: str) -> bytes:
    points = [point for curve in curves.values() for point in curve]
    x_top, y_top = (math.ceil(math.log10(max(values))) for values in zip(*points, strict=True))

    def place(x: float, y: float) -> tuple[int, int]:
        across, up = math.log10(x) / x_top, math.log10(y) / y_top
        return round(LEFT + (RIGHT - LEFT) * across), round(BOTTOM - (BOTTOM - TOP) * up)

    def text(x: int, y: int, words: str, anchor: str = "middle", more: str = "") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{words}</text>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for power in range(x_top + 1):
        x = place(10**power, 1)[0]
        parts += [
            f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>',
            text(x, BOTTOM + 16, f"{10**power:,}"),
        ]
    for power in range(y_top + 1):
        y = place(1, 10**power)[1]
        parts += [
            f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>',
            text(LEFT - 6, y + 4, f"{10**power:,}", "end"),
        ]
    for number, ((name, curve), colour) in enumerate(zip(curves.items(), COLOURS, strict=False)):
        line = " ".join("{},{}".format(*place(*point)) for point in curve)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(text(RIGHT + 14, TOP + 12 + 18 * number, name, "start", f'fill="{colour}"'))
    parts.append(text((LEFT + RIGHT) // 2, BOTTOM + 36, x_title))
    parts.append(text(-(TOP + BOTTOM) // 2, 14, y_title, more='transform="rotate(-90)"'))
    size = 'width="650" height="346" font-family="sans-serif" font-size="11"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"]
    ).encode()
