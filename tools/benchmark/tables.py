"""Markdown tables, and the numbers in them."""


def duration(seconds: float) -> str:
    return f"{seconds:,.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def ratio(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}"


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_heading(cells: list[str]) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")
