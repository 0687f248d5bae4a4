"""What `status` says when there is no capture: the stores that earlier captures left."""

from ...events.errors import NoCapture, SourceError
from ...events.text import clean
from ..app.stores import known_stores
from .options import print_data


def list_stores(error: SourceError, form: str) -> None:
    """A capture that was named and cannot be read is still a mistake, and so is having no store either."""
    stores = known_stores()
    if not stores:
        raise error
    if not isinstance(error, NoCapture):
        named = "; ".join(store.describe() for store in stores[:10])
        raise SourceError(f"{error}. The data folder's stores, which --store opens: {named}") from error
    if form == "text":
        print("No capture was found. These stores hold earlier history; open one with --store:")
        print("\n".join(f"  {clean(store.describe(), 1000)}" for store in stores))
    else:
        stale = "no capture was found; open one of these stores with --store"
        print_data({"current": False, "stale": stale, "stores": [store.to_json() for store in stores]}, form)
