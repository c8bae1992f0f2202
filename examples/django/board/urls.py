from django.contrib.auth.views import LoginView
from django.urls import path

from . import views

urlpatterns = [
    path("", views.page),
    path("login/", LoginView.as_view(template_name="login.html")),
    path("logout/", views.logout),
    path("api/bootstrap/", views.bootstrap),
    path("api/board/", views.board),
    path("api/teams/<int:team_id>/notes/", views.add_note),
    path("api/webhook/", views.webhook),
]
