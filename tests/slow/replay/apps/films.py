"""A film archive in Piccolo Admin, a single-page app in Vue. Usage: films.py FOLDER PORT."""

import enum
import socket
import sys
from pathlib import Path

import uvicorn
from piccolo.apps.user.tables import BaseUser
from piccolo.columns import Boolean, Integer, Varchar
from piccolo.engine.sqlite import SQLiteEngine
from piccolo.table import Table, create_db_tables_sync
from piccolo_admin.endpoints import create_admin
from piccolo_api.session_auth.tables import SessionsBase

DB = SQLiteEngine(str(Path(sys.argv[1], "app.sqlite")))


class User(BaseUser, tablename="piccolo_user", db=DB):
    pass


class Sessions(SessionsBase, db=DB):
    pass


class Genre(enum.StrEnum):
    comedy = "comedy"
    drama = "drama"
    western = "western"


class Film(Table, db=DB):
    title = Varchar(unique=True, required=True)
    minutes = Integer()
    genre = Varchar(choices=Genre, default=Genre.comedy)
    restored = Boolean()


class Studio(Table, db=DB):
    name = Varchar(unique=True, required=True)
    city = Varchar()


create_db_tables_sync(User, Sessions, Film, Studio, if_not_exists=True)
user = User.objects().first().run_sync() or User.create_user_sync("clerk", "only-a-test", active=True, admin=True)
cookie = f"id={Sessions.create_session_sync(user.id).token}".encode()
admin = create_admin([Film, Studio], auth_table=User, session_table=Sessions)


async def logged_in(scope, receive, send):
    others = [header for header in scope["headers"] if header[0] != b"cookie"]
    cookies = [value for name, value in scope["headers"] if name == b"cookie"]
    await admin(scope | {"headers": [*others, (b"cookie", b"; ".join([*cookies, cookie]))]}, receive, send)


listener = socket.create_server(("127.0.0.1", int(sys.argv[2])))
print(listener.getsockname()[1], flush=True)
uvicorn.Server(uvicorn.Config(logged_in, lifespan="off", log_level="warning", interface="asgi3")).run([listener])
