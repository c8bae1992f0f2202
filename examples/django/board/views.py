from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.dateparse import parse_datetime
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from . import roomcast
from .models import Note, Presence


def rooms_of(user):
    return [{"team": team.id} for team in user.groups.all()]


def bootstrap(request):
    """Roomcast calls this with the cookies of each client that connects."""
    if not request.user.is_authenticated:
        return JsonResponse({}, status=403)
    return JsonResponse({"user": {"id": request.user.id}, "allowed_rooms": rooms_of(request.user)})


@login_required
def page(request):
    return render(request, "board.html", {"user": request.user, "roomcast_url": settings.ROOMCAST_URL})


@login_required
def board(request):
    teams = request.user.groups.all()
    notes = Note.objects.filter(team__in=teams).order_by("-id").values("author__username", "text")[:50]
    online = User.objects.filter(groups__in=teams, presence__is_online=True).distinct().order_by("username")
    return JsonResponse({"notes": list(notes), "online": [user.username for user in online]})


@require_POST
@login_required
def add_note(request, team_id):
    team = get_object_or_404(request.user.groups, id=team_id)
    text = request.POST.get("text", "").strip()
    if not 0 < len(text) <= 200:
        return JsonResponse({"error": "text must have 1 to 200 characters"}, status=400)
    note = Note.objects.create(team=team, author=request.user, text=text)
    roomcast.trigger([{"team": team.id}], {"changed": "notes", "id": note.id})
    return HttpResponse(status=204)


@require_POST
def logout(request):
    user_id = request.user.id
    auth.logout(request)
    # Other tabs share the session that just ended, and lose their connections. Other devices keep theirs.
    if user_id is not None:
        roomcast.refresh(user_id)
    return redirect("/")


@csrf_exempt
@require_POST
def webhook(request):
    event = roomcast.verify_webhook(request)
    if event is None:
        return HttpResponse(status=401)
    if event["type"] in ("user.online", "user.offline"):
        user = User.objects.filter(id=event["data"]["user_id"]).first()
        if user is not None:
            record_presence(user, event["type"] == "user.online", parse_datetime(event["timestamp"]))
    return HttpResponse(status=204)


def record_presence(user, is_online, since):
    # A webhook can come twice or late, so the newest event wins.
    state = {"is_online": is_online, "since": since}
    Presence.objects.get_or_create(user=user, defaults=state)
    Presence.objects.filter(user=user, since__lt=since).update(**state)
    roomcast.trigger(rooms_of(user), {"changed": "presence"})
