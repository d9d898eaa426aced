"""django-cas-server on a free loopback port. It prints the port, and ends when its standard input closes.

The one argument is a folder with people.json, which maps usernames to attributes and is read at every request.
"""
import json
import os
import sys
import threading

import django
from django.conf import settings

folder = sys.argv[1]
assets = ["bootstrap3_css", "bootstrap3_js", "bootstrap4_css", "bootstrap4_js", "html5shiv", "respond"]
settings.configure(
    SECRET_KEY="for tests only",
    ALLOWED_HOSTS=["localhost"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    TIME_ZONE="UTC",
    USE_TZ=True,
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/cas.db", "OPTIONS": {"timeout": 60}}},
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "django.contrib.sessions",
        "django.contrib.messages",
        "django.contrib.staticfiles",
        "cas_server",
    ],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {"context_processors": ["django.contrib.messages.context_processors.messages"]},
        }
    ],
    CAS_AUTH_CLASS=f"{__name__}.Person",
    CAS_TICKET_VALIDITY=600,
    CAS_SLO_TIMEOUT=60,
    # By default the server checks for new versions, and its pages load scripts from other hosts.
    CAS_NEW_VERSION_HTML_WARNING=False,
    CAS_NEW_VERSION_EMAIL_WARNING=False,
    CAS_COMPONENT_URLS={**dict.fromkeys(assets, "data:,"), "jquery": "data:text/javascript,function jQuery(){}"},
)
django.setup()

from cas_server.auth import AuthUser
from cas_server.models import ServicePattern
from django.core.management import call_command
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.wsgi import get_wsgi_application
from django.urls import include, path


class Person(AuthUser):
    def attributs(self):
        with open(f"{folder}/people.json", encoding="utf-8") as file:
            return json.load(file).get(self.username)

    def test_password(self, password):
        return self.attributs() is not None and password == f"{self.username}-at-cas"


urlpatterns = [path("cas/", include("cas_server.urls", namespace="cas_server"))]
call_command("migrate", verbosity=0)
service = ServicePattern.objects.create(name="loopback", pattern=r"^http://127\.0\.0\.1:\d+/", single_log_out=True)
service.attributs.create(name="*")

server = ThreadedWSGIServer(("127.0.0.1", 0), WSGIRequestHandler)
server.set_app(get_wsgi_application())
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.server_port, flush=True)
sys.stdin.read()
os._exit(0)
