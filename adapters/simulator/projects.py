"""The projects that the simulated person works on, and the windows that show each."""

from typing import NamedTuple

from .catalogue import Pages


class Project(NamedTuple):
    name: str
    # Most used first.
    files: tuple[str, ...]
    port: int
    # The site of the library that it is built on, and the ending of that site's titles.
    manual: tuple[str, str]

    def editor(self) -> Pages:
        return tuple(("", f"{{unsaved}}{file} — {self.name}") for file in self.files)

    def terminal(self) -> Pages:
        prompt = f"mira@laptop: ~/code/{self.name}"
        return (("", prompt), ("", prompt), ("", "zsh"))

    def repository(self) -> Pages:
        repo = f"fennloom/{self.name}"
        return (
            (f"/{repo}/pull/{{number}}", f"{{topic}} by {{org}} · Pull Request #{{number}} · {repo}"),
            (f"/{repo}/issues/{{number}}", f"{{topic}} · Issue #{{number}} · {repo}"),
            (f"/{repo}", repo),
        )


PROJECTS = (
    Project(
        "billing",
        ("invoice.py", "test_invoice.py", "tax_rates.py", "models.py", "refunds.py", "settings.toml", "README.md"),
        8000,
        ("https://docs.djangoproject.com", "Django documentation"),
    ),
    Project(
        "storefront",
        ("Checkout.tsx", "cart.ts", "cart.test.ts", "theme.css", "routes.ts", "package.json", "README.md"),
        3000,
        ("https://developer.mozilla.org", "MDN"),
    ),
    Project(
        "forecast",
        ("demand.py", "seasons.ipynb", "orders.sql", "holidays.csv", "backtest.py", "README.md"),
        8501,
        ("https://pandas.pydata.org", "pandas documentation"),
    ),
)
