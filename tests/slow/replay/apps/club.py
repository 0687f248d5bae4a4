"""The Django admin of a club. Usage: club.py FOLDER PORT.

The files `logged-out` and `renamed` in the folder end the session and rename the Save button.
"""

import sys
from pathlib import Path
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIServer, make_server

import django
from django.conf import settings

FOLDER = Path(sys.argv[1])
CONTRIB = ("admin", "auth", "contenttypes", "sessions", "messages", "staticfiles")
PROCESSORS = (
    "django.template.context_processors.request",
    "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages",
)
settings.configure(
    SECRET_KEY="test",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    MEDIA_ROOT=FOLDER / "media",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": FOLDER / "app.sqlite"}},
    INSTALLED_APPS=[f"django.contrib.{name}" for name in CONTRIB] + ["club"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
        f"{__name__}.switches",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {"context_processors": PROCESSORS},
        }
    ],
)
# Django imports each installed app by its name.
sys.modules["club"] = sys.modules[__name__]
django.setup()

from django.contrib import admin  # noqa: E402
from django.contrib.auth.models import User  # noqa: E402
from django.contrib.staticfiles.handlers import StaticFilesHandler  # noqa: E402
from django.core.management import call_command  # noqa: E402
from django.core.wsgi import get_wsgi_application  # noqa: E402
from django.db import connection, models  # noqa: E402
from django.urls import path  # noqa: E402


def choices(words):
    return [(word, word) for word in words.split()]


class Member(models.Model):
    name = models.CharField(max_length=60)
    email = models.EmailField(unique=True)
    team = models.CharField(max_length=20, choices=choices("Finance Research Support"))
    paid = models.BooleanField(default=False)
    joined = models.DateField()
    phone = models.CharField(max_length=20, blank=True)

    class Meta:
        app_label = "club"
        ordering = ("id",)

    def __str__(self):
        return self.name


class Expense(models.Model):
    title = models.CharField(max_length=60)
    payer = models.ForeignKey(Member, models.CASCADE)
    kind = models.CharField(max_length=20, choices=choices("Food Travel Books"))
    receipt = models.FileField()

    class Meta:
        app_label = "club"

    def __str__(self):
        return self.title


def switches(respond):
    def middleware(request):
        if not (FOLDER / "logged-out").exists():
            request.user = User.objects.get(username="clerk")
        response = respond(request)
        if (FOLDER / "renamed").exists():
            response.content = response.content.replace(b'value="Save"', b'value="Archive"')
        return response

    return middleware


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64


admin.site.register(Member, list_display=("name", "email", "team"), search_fields=("name",))
admin.site.register(Expense, autocomplete_fields=("payer",), radio_fields={"kind": admin.HORIZONTAL})
urlpatterns = [path("admin/", admin.site.urls)]

if not (FOLDER / "app.sqlite").exists():
    call_command("migrate", verbosity=0)
    with connection.schema_editor() as editor:
        editor.create_model(Member)
        editor.create_model(Expense)
    User.objects.create_superuser("clerk")
    for name in ("Ann Lee", "Bo Park", "Cy Dunn", "Di Roy", "Ed Fox", "Ann Leeds"):
        email = f"{name.replace(' ', '')}@club.test"
        Member.objects.create(name=name, email=email, team="Support", joined="2020-01-01")

server = make_server("127.0.0.1", int(sys.argv[2]), StaticFilesHandler(get_wsgi_application()), Server)
print(server.server_port, flush=True)
server.serve_forever()
