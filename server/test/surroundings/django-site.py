"""A Django site as it runs behind a proxy that ends TLS. Its one argument is the port."""
import sys

from django.conf import settings

settings.configure(
    SECRET_KEY="only-for-tests",
    ROOT_URLCONF=__name__,
    ALLOWED_HOSTS=["app.example.test", "localhost"],
    SECURE_SSL_REDIRECT=True,
    SECURE_PROXY_SSL_HEADER=("HTTP_X_FORWARDED_PROTO", "https"),
    SESSION_ENGINE="django.contrib.sessions.backends.cache",
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
    ],
)

from django.contrib.sessions.backends.cache import SessionStore
from django.core.servers.basehttp import run
from django.core.wsgi import get_wsgi_application
from django.http import JsonResponse
from django.urls import path


def bootstrap(request):
    if "user" not in request.session:
        return JsonResponse({}, status=403)
    return JsonResponse({"user_id": 7, "rating": float("nan"), "allowed_rooms": [{"site": request.get_host()}]})


def rotating(request):
    if "user" in request.session:
        request.session["calls"] = request.session.get("calls", 0) + 1
        request.session.cycle_key()
        return JsonResponse({"user_id": 7, "allowed_rooms": [{"calls": request.session["calls"]}]})
    return JsonResponse({}, status=403)


urlpatterns = [path("bootstrap/", bootstrap), path("rotating/", rotating)]
application = get_wsgi_application()
session = SessionStore()
session["user"] = 7
session.create()
print("sessionid=" + session.session_key, flush=True)
run("127.0.0.1", int(sys.argv[1]), application, threading=True)
